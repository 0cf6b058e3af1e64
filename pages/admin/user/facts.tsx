import { Fragment, type VNode } from "preact";

/** Short facts in a line, which breaks between them. Empty ones are left out. */
export function Facts({ facts }: { facts: (string | null | undefined)[] }): VNode {
  const shown = facts.filter(Boolean);
  return (
    <>
      {shown.map((fact, index) => (
        <Fragment key={index}>
          <span class="fact">
            <bdi>{fact}</bdi>
            {index < shown.length - 1 && " ·"}
          </span>{" "}
        </Fragment>
      ))}
    </>
  );
}
