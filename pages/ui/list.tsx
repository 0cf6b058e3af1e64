import type { ComponentChildren, VNode } from "preact";
import { Icon, type IconName } from "./icon.js";

export function List({ children }: { children: ComponentChildren }): VNode {
  return <ul class="rows">{children}</ul>;
}

interface RowProps {
  /** Give it to the `about` of the row's buttons. */
  id?: string;
  icon?: IconName | VNode;
  title: ComponentChildren;
  detail?: ComponentChildren;
  /** Buttons, at the end of the row. */
  children?: ComponentChildren;
}

export function Row({ id, icon, title, detail, children }: RowProps): VNode {
  return (
    <li>
      {icon && <span class="tile">{typeof icon === "string" ? <Icon name={icon} /> : icon}</span>}
      <div class="words" id={id}>
        <div class="title">{title}</div>
        {detail && <div class="hint">{detail}</div>}
      </div>
      {children && <div class="actions">{children}</div>}
    </li>
  );
}

/** Its children are `tr`s. On a phone, each becomes a block whose cells follow each other. */
export function Table(props: { label: string; columns: string[]; children: ComponentChildren }): VNode {
  return (
    <table class="table" aria-label={props.label}>
      <thead>
        <tr>
          {props.columns.map((column) => (
            <th key={column} scope="col">
              {column}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>{props.children}</tbody>
    </table>
  );
}

export function Badge(props: {
  tone?: "accent" | "good" | "warning" | "bad";
  children: ComponentChildren;
}): VNode {
  return <span class={`badge ${props.tone ?? ""}`}>{props.children}</span>;
}

export function Empty({ icon, children }: { icon?: IconName; children: ComponentChildren }): VNode {
  return (
    <div class="empty">
      {icon && (
        <span class="tile">
          <Icon name={icon} />
        </span>
      )}
      {children}
    </div>
  );
}

export function Avatar({ name }: { name: string }): VNode {
  return <span class="avatar" aria-hidden="true" data-initial={[...name][0]?.toUpperCase()} />;
}
