import { type ComponentChildren, createContext, type VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { type Fault, hasCode } from "../api/api-error.js";
import { language } from "../language/language.js";
import { useKitText } from "../language/text.js";
import { notify } from "../notices.js";
import { Button, type Look } from "./button.js";
import { Callout } from "./callout.js";
import { faultsOf, messageOf } from "./explain.js";
import { Icon, type IconName } from "./icon.js";

export const Faults = createContext<Fault[]>([]);

/** What a field holds, by its name. A checkbox gives "on" or "". */
export type Typed = (name: string) => string;

interface Props {
  /** What it throws is shown: beside a field that has the fault's name, or else above the button. */
  action(typed: Typed): unknown;
  submit: string;
  /** The id of what the button acts on, where a list has many buttons with one label. */
  about?: string;
  look?: Look;
  icon?: IconName | VNode;
  /** Empties the fields after a success. */
  clears?: boolean;
  /** Sends the form when it appears, as if its button had been pressed. */
  sendsAtOnce?: boolean;
  /** Adds a Cancel button. */
  onCancel?(): void;
  /** Called at each keystroke. */
  onEdit?(typed: Typed): void;
  class?: string;
  children?: ComponentChildren;
}

/** Every button that asks something of the server is a form, with or without fields. */
export function Form(props: Props): VNode {
  const { action, submit, about, look = "primary", icon, clears, onCancel, onEdit, children } = props;
  const text = useKitText();
  const form = useRef<HTMLFormElement>(null);
  // Not the state: two presses can come before the next render.
  const isRunning = useRef(false);
  const [busy, setBusy] = useState(false);
  const [failure, setFailure] = useState<{ message?: string; faults: Fault[] }>();

  // The server wrote the failure in the language of that time.
  useLayoutEffect(() => language.watch(() => setFailure(undefined)), []);

  useLayoutEffect(() => {
    const marked = [...(form.current?.querySelectorAll("input") ?? [])].find(({ name }) =>
      failure?.faults.some(({ field }) => field === name),
    );
    marked?.focus();
    if (marked?.name === "confirmCode") marked.select();
  }, [failure]);

  useLayoutEffect(() => {
    if (props.sendsAtOnce && form.current) void run(form.current);
  }, []);

  async function run(element: HTMLFormElement): Promise<void> {
    const values = new FormData(element);
    isRunning.current = true;
    setBusy(true);
    setFailure(undefined);
    notify(undefined);
    try {
      await action(reader(values));
      if (clears) element.reset();
    } catch (error) {
      // The person closed the dialog that asked for their password.
      if (hasCode(error, "REAUTHENTICATION_REQUIRED")) return;
      const faults = faultsOf(error);
      const isBesideFields = faults.length > 0 && faults.every(({ field }) => values.has(field));
      setFailure({ faults, message: isBesideFields ? undefined : messageOf(error, text) });
    } finally {
      isRunning.current = false;
      setBusy(false);
    }
  }

  return (
    // noValidate: the server has the rules, and words them in the page's language rather than the browser's.
    <form
      ref={form}
      class={props.class}
      method="post"
      noValidate
      onKeyDown={ignoreComposingEnter}
      onInput={onEdit && ((event) => onEdit(reader(new FormData(event.currentTarget))))}
      onSubmit={(event) => {
        event.preventDefault();
        if (!isRunning.current) void run(event.currentTarget);
      }}
    >
      <Faults.Provider value={failure?.faults ?? []}>{children}</Faults.Provider>
      <div role="alert">
        {failure?.message && <Callout tone="bad">{failure.message}</Callout>}
        {failure && !failure.message && <span class="unseen">{text.errors.fields}</span>}
      </div>
      <div class="actions">
        {onCancel && <Button onClick={onCancel}>{text.cancel}</Button>}
        {/* A `disabled` button would lose the keyboard's focus. */}
        <button
          type="submit"
          class={`button ${look}`}
          aria-disabled={busy}
          data-busy={busy || undefined}
          aria-describedby={about}
        >
          {typeof icon === "string" ? <Icon name={icon} /> : icon}
          {submit}
        </button>
      </div>
    </form>
  );
}

function reader(values: FormData): Typed {
  return (name) => String(values.get(name) ?? "");
}

/** This Enter picks an IME's candidate. Safari has ended the composition by then, and says only 229. */
function ignoreComposingEnter(event: KeyboardEvent): void {
  if (event.key === "Enter" && (event.isComposing || event.keyCode === 229)) event.preventDefault();
}
