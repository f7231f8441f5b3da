import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FrameLocator, Locator, Page } from 'playwright-core';
import { eventually } from '../eventually.js';
import { QuickInput } from './quick-input.js';
import { actionName, escape, exactly, type Text } from './text.js';

/** How long one attempt waits, where a redraw or a stolen focus means starting over. */
const ATTEMPT = { timeout: 3_000 };

/** VS Code shows at most three toasts in 800 ms, and files any more unseen. A test is fast enough to hit that. */
const BETWEEN_TOASTS_MS = 450;

const THEMES = {
  light: { label: 'Light Modern', className: 'vs' },
  dark: { label: 'Dark Modern', className: 'vs-dark' },
  'high-contrast': { label: 'Dark High Contrast', className: 'hc-black' },
  'high-contrast-light': { label: 'Light High Contrast', className: 'hc-light' },
};

export type Theme = keyof typeof THEMES;

/** VS Code as a user meets it. Every action waits for its target; what returns a locator waits for nothing. */
export class Workbench {
  readonly quickInput: QuickInput;
  private clearedAt = 0;

  constructor(
    readonly page: Page,
    readonly close: () => Promise<void>,
    /** The profile's folder, where the logs are. Unknown for an editor that something else serves. */
    readonly profile?: string,
  ) {
    this.quickInput = new QuickInput(page);
  }

  /** Shows a view container. One that is showing stays, though a click would hide it. */
  async openActivity(name: string): Promise<void> {
    const icon = this.page.locator(`.activitybar a.action-label[aria-label^=${JSON.stringify(name)}]`);
    const tab = icon.first().locator('xpath=ancestor::li[1]');
    await eventually(async () => {
      if ((await tab.getAttribute('aria-expanded')) !== 'true') await tab.click(ATTEMPT);
      await tab.and(this.page.locator('[aria-expanded=true]')).waitFor(ATTEMPT);
    });
  }

  /**
   * The first tree row whose accessible name, or whose label and description, holds `name`.
   * A tooltip replaces the label in the accessible name, hence both.
   */
  treeRow(name: Text): Locator {
    const rows = this.page.getByRole('treeitem');
    return this.page
      .getByRole('treeitem', { name })
      .or(rows.filter({ hasText: name }))
      .first();
  }

  async expand(row: Locator | Text): Promise<void> {
    const target = this.row(row);
    await eventually(async () => {
      if ((await target.getAttribute('aria-expanded')) === 'true') return;
      await target.locator('.monaco-tl-twistie').click(ATTEMPT);
      await target.and(this.page.locator('[aria-expanded=true]')).waitFor(ATTEMPT);
    });
  }

  /** Clicks one of the icons that a row shows under the pointer. */
  async clickInline(row: Locator | Text, title: Text): Promise<void> {
    const target = this.row(row);
    const action = target.getByRole('button', { name: actionName(title) });
    await eventually(async () => {
      await target.hover(ATTEMPT);
      await action.waitFor(ATTEMPT);
    });
    // Outside the retries, because a click that timed out may still have landed.
    await action.click();
  }

  async contextMenu(row: Locator | Text, title: Text): Promise<void> {
    await this.chooseFromMenu(title, () => this.row(row).click({ button: 'right', ...ATTEMPT }));
  }

  /** Runs an action of a side bar view's title, be it an icon or an entry under "More Actions". */
  async viewAction(title: Text): Promise<void> {
    const titles = this.page.locator('.part.sidebar').locator('.composite.title, .pane-header');
    const icon = titles.getByRole('button', { name: actionName(title) }).first();
    const more = titles.getByRole('button', { name: /More Actions/ });
    const action = await eventually(async () => {
      await this.closeMenu();
      await this.page.locator('.part.sidebar').hover(ATTEMPT);
      if (await icon.isVisible()) return icon;
      for (const button of await more.all()) {
        await this.closeMenu();
        await button.click(ATTEMPT);
        await this.menu().waitFor(ATTEMPT);
        if (await this.menuItem(title).isVisible()) return 'menu';
      }
      assert.fail(`No view in the side bar has the action ${title}.`);
    });
    await (action === 'menu' ? this.activateMenuItem(title) : action.click());
  }

  /** A status bar item, by the id given to `createStatusBarItem`, with or without `publisher.name.` before it. */
  statusItem(id: string): Locator {
    const [whole, ending] = [id, `.${id}`].map((text) => JSON.stringify(text));
    return this.page.locator(`.statusbar-item[id=${whole}], .statusbar-item[id$=${ending}]`).first();
  }

  /** Runs a command from the palette, by its title, with or without its category. */
  async runCommand(title: string): Promise<void> {
    const row = this.quickInput.item(new RegExp(`^(.+: )?${escape(title)}$`));
    await eventually(async () => {
      // The palette lists the commands as they were when it opened, so each attempt opens it anew.
      if (await this.quickInput.widget.isVisible()) await this.quickInput.input.press('Escape', ATTEMPT);
      // Keys pressed in a webview reach the workbench late or never.
      await this.page.locator('.part.statusbar').focus();
      await this.page.keyboard.press('F1');
      await this.quickInput.input.fill(`>${title}`, ATTEMPT);
      await row.waitFor(ATTEMPT).catch(() => assert.fail(`The palette does not offer "${title}".`));
      // A click that is merely slow must not be repeated.
      await row.click({ timeout: 15_000 });
    });
    // What the command opens next uses the same widget, and must not be mistaken for the palette.
    await eventually(
      async () =>
        !(await this.quickInput.widget.isVisible()) ||
        (await this.quickInput.input.inputValue()) !== `>${title}`,
    );
  }

  /** Opens a file at the top of the workspace, with the cursor at its start. */
  async openFile(name: string): Promise<void> {
    await this.openActivity('Explorer');
    await this.page.getByRole('treeitem', { name, exact: true }).dblclick();
    await this.page.locator(`.monaco-editor.focused[data-uri$=${JSON.stringify(name)}]`).waitFor();
    await this.openActivity('Shadow Canary');
    await this.runCommand('View: Focus Active Editor Group');
    // A key pressed just after the palette closes can be lost, so see the cursor move first.
    const atStart = this.statusItem('status.editor.selection').getByText('Ln 1, Col 1', { exact: true });
    await eventually(async () => {
      await this.page.keyboard.press('Control+End');
      return !(await atStart.isVisible());
    });
    await this.page.keyboard.press('Control+Home');
    await atStart.waitFor();
  }

  async reload(): Promise<void> {
    await Promise.all([
      this.page.waitForEvent('load'),
      this.runCommand('Developer: Reload Window').catch(() => {}),
    ]);
  }

  /** The message and detail of the modal dialog, once there is one. */
  async dialog(): Promise<string> {
    return (await this.page.locator('.monaco-dialog-box .dialog-message-container').innerText()).trim();
  }

  /** Presses a button of the modal dialog, "Cancel" too, and waits for that dialog to go. */
  async confirm(button: Text): Promise<void> {
    const buttons = this.page.locator('.monaco-dialog-box .dialog-buttons');
    const handle = await buttons.getByRole('button', { name: exactly(button) }).elementHandle();
    await handle?.click();
    await handle?.waitForElementState('hidden');
  }

  /** Waits for a notification that holds `text`, and returns it, to read or to press its buttons. */
  async notification(text: Text): Promise<Locator> {
    const item = this.page.locator('.notification-list-item:visible', { hasText: text }).first();
    await item.waitFor();
    return item;
  }

  /** Toasts cover the corner of the editor, and an old one can pass for a new one. */
  async clearNotifications(): Promise<void> {
    const items = this.page.locator('.notification-list-item:visible');
    // Their buttons show only under the pointer, and the palette's command takes a second.
    await eventually(() =>
      items.evaluateAll((all) => {
        for (const item of all) item.querySelector<HTMLElement>('.codicon-notifications-clear')?.click();
        return all.length === 0;
      }),
    );
    await sleep(Math.max(0, this.clearedAt + BETWEEN_TOASTS_MS - Date.now()));
    this.clearedAt = Date.now();
  }

  /** The document of the webview on show. */
  webview(): FrameLocator {
    return this.page
      .locator('iframe.webview.ready:visible')
      .last()
      .contentFrame()
      .frameLocator('#active-frame');
  }

  async setTheme(theme: Theme): Promise<void> {
    const { label, className } = THEMES[theme];
    await this.runCommand('Preferences: Color Theme');
    await this.quickInput.type(label);
    await this.quickInput.pick(label);
    await this.quickInput.widget.waitFor({ state: 'hidden' });
    await this.page.locator(`.monaco-workbench.${className}`).waitFor();
  }

  async screenshot(path: string): Promise<void> {
    // No hover, and no focus ring from `runCommand`.
    await this.page.locator('.part.statusbar').blur();
    await this.page.mouse.move(0, 0);
    await this.page.screenshot({ path, animations: 'disabled' });
  }

  private row(row: Locator | Text): Locator {
    return typeof row === 'string' || row instanceof RegExp ? this.treeRow(row) : row;
  }

  private menu(): Locator {
    return this.page.locator('.context-view .monaco-menu:visible').first();
  }

  private menuItem(title: Text): Locator {
    return this.menu().locator('.action-menu-item', {
      has: this.page.locator('.action-label', { hasText: exactly(title) }),
    });
  }

  private async closeMenu(): Promise<void> {
    if (await this.menu().isVisible()) await this.page.keyboard.press('Escape');
  }

  private async chooseFromMenu(title: Text, open: () => Promise<void>): Promise<void> {
    await eventually(async () => {
      await this.closeMenu();
      await open();
      await this.menuItem(title).waitFor(ATTEMPT);
    });
    await this.activateMenuItem(title);
  }

  /** A menu ignores the mouse for a moment after it opens, so click until it closes. */
  private async activateMenuItem(title: Text): Promise<void> {
    const item = this.menuItem(title);
    await item.click();
    await eventually(async () => {
      if (!(await item.isVisible())) return true;
      await item.click(ATTEMPT);
      return false;
    });
  }
}
