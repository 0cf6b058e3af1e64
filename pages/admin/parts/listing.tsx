// What the lists of users, invitations and events share. The URL holds their filters and their page.

import type { ComponentChildren, VNode } from "preact";
import { link, navigate, route, useRoute } from "../../navigation.js";
import { Icon, type IconName } from "../../ui/icon.js";
import { Empty } from "../../ui/list.js";
import { focusHeading } from "../../ui/view.js";
import { useText } from "../words/text.js";
import "./listing.css";

/** This screen with other parameters. It is on its first page unless they name another. */
function linkWith(changes: Record<string, string>): string {
  const { path, query } = route.get();
  return link(path, { ...Object.fromEntries(query), after: "", ...changes });
}

export function setFilter(name: string, value: string): void {
  navigate(linkWith({ [name]: value }), { replace: true });
}

/** The API pages forwards only, so this keeps the way back: the page before each page that was reached. */
const pagesBefore = new Map<string, string>();

export function Pager({
  hasNextPage,
  endCursor,
}: {
  hasNextPage: boolean;
  endCursor?: string | null;
}): VNode | null {
  const text = useText().pager;
  const after = useRoute().query.get("after") ?? "";
  if (!after && !hasNextPage) return null;
  const [here, next] = [linkWith({ after }), linkWith({ after: endCursor ?? "" })];
  const previous = pagesBefore.get(here);

  function toTop(): void {
    scrollTo(0, 0);
    focusHeading();
  }
  function goOn(): void {
    if (next !== here) pagesBefore.set(next, here);
    toTop();
  }
  return (
    <nav class="paging" aria-label={text.label}>
      {after && (
        <a class="button plain" href={previous ?? linkWith({})} onClick={toTop}>
          <Icon name="back" />
          {previous ? text.previous : text.first}
        </a>
      )}
      {hasNextPage && (
        <a class="button plain onwards" href={next} onClick={goOn}>
          {text.next}
          <Icon name="next" />
        </a>
      )}
    </nav>
  );
}

export function NothingFound({ icon, children }: { icon: IconName; children: ComponentChildren }): VNode {
  const text = useText();
  const { path, query } = useRoute();
  return (
    <Empty icon={icon}>
      <p>{children}</p>
      {String(query) && (
        <a class="button plain" href={link(path)} onClick={focusHeading}>
          {text.clearFilters}
        </a>
      )}
    </Empty>
  );
}
