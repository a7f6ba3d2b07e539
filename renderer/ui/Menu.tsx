import './menu.css';
import type { LucideIcon } from 'lucide-react';
import { ContextMenu, DropdownMenu } from 'radix-ui';
import { Fragment, type ReactNode } from 'react';

export interface MenuItem {
  label: string;
  icon: LucideIcon;
  /** A shortcut, or a fact that tells like items apart. */
  hint?: string;
  /** A second line, such as a path. */
  detail?: string;
  /** Why the item cannot be used. */
  unable?: string;
  danger?: boolean;
  run(): void;
}

export interface MenuGroup {
  name: string;
  /** Shows the name as a heading. */
  titled?: boolean;
  items: MenuItem[];
}

export function ItemContent({ label, icon: Icon, hint, detail }: MenuItem): ReactNode {
  return (
    <>
      <Icon aria-hidden />
      <span className="menu-label truncate">{label}</span>
      {hint && (
        <span className="menu-hint truncate" title={hint}>
          {hint}
        </span>
      )}
      {detail && (
        <span className="menu-detail truncate" title={detail}>
          <bdi dir="ltr">{detail}</bdi>
        </span>
      )}
    </>
  );
}

function Groups({
  kit,
  groups,
}: {
  kit: typeof ContextMenu | typeof DropdownMenu;
  groups: MenuGroup[];
}): ReactNode {
  return groups
    .filter(({ items }) => items.length > 0)
    .map(({ name, titled, items }, position) => (
      <Fragment key={name}>
        {position > 0 && <kit.Separator className="menu-separator" />}
        <kit.Group aria-label={name}>
          {titled && <kit.Label className="menu-title caption">{name}</kit.Label>}
          {items.map((item) => (
            <kit.Item
              key={item.label + item.detail}
              className="menu-item"
              data-danger={item.danger}
              disabled={item.unable !== undefined}
              title={item.unable}
              onSelect={item.run}
            >
              <ItemContent {...item} />
            </kit.Item>
          ))}
        </kit.Group>
      </Fragment>
    ));
}

interface MenuProps {
  groups: MenuGroup[];
  /** The element that opens the menu. */
  children: ReactNode;
}

export function Menu({ groups, children }: MenuProps): ReactNode {
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger asChild>{children}</DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content className="menu" align="start" sideOffset={4} collisionPadding={8}>
          <Groups kit={DropdownMenu} groups={groups} />
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  );
}

export function RightClickMenu({ groups, children }: MenuProps): ReactNode {
  return (
    <ContextMenu.Root modal={false}>
      <ContextMenu.Trigger asChild>{children}</ContextMenu.Trigger>
      <ContextMenu.Portal>
        <ContextMenu.Content className="menu" collisionPadding={8}>
          <Groups kit={ContextMenu} groups={groups} />
        </ContextMenu.Content>
      </ContextMenu.Portal>
    </ContextMenu.Root>
  );
}
