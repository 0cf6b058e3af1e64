import type { ComponentChildren, VNode } from "preact";
import { useContext, useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { useSigninOptions } from "../api/session.js";
import { language, useLanguage } from "../language/language.js";
import { useKitText } from "../language/text.js";
import { Faults, type Typed } from "./form.js";
import { Icon } from "./icon.js";

/** What browsers, password managers and phone keyboards need to know. */
const VERBATIM = { autocapitalize: "none", spellcheck: false, required: true } as const;
const KINDS = {
  email: { ...VERBATIM, type: "email", autocomplete: "username" },
  /** The browser offers passkeys among its suggestions. */
  emailOrPasskey: { ...VERBATIM, type: "email", autocomplete: "username webauthn" },
  /** One that is not the account's name yet. */
  newEmail: { ...VERBATIM, type: "email", autocomplete: "email" },
  password: { ...VERBATIM, type: "password", autocomplete: "current-password" },
  newPassword: { ...VERBATIM, type: "password", autocomplete: "new-password" },
  optionalPassword: { ...VERBATIM, required: false, type: "password", autocomplete: "new-password" },
  code: { ...VERBATIM, type: "text", inputmode: "numeric", autocomplete: "one-time-code", class: "code" },
  recoveryCode: { ...VERBATIM, type: "text", autocomplete: "off", class: "code" },
  familyName: { type: "text", autocomplete: "family-name" },
  givenName: { type: "text", autocomplete: "given-name" },
  text: { type: "text", autocomplete: "off" },
  verbatim: { ...VERBATIM, required: false, type: "text", autocomplete: "off" },
  search: { type: "search", autocomplete: "off" },
} as const;

interface Props {
  /** As in the schema, so that the server's faults find their field. */
  name: string;
  kind: keyof typeof KINDS;
  label: string;
  /** A `newPassword` has the rules as its hint. */
  hint?: string;
  placeholder?: string;
  defaultValue?: string | null;
  /** Takes the focus when it appears. */
  focused?: boolean;
  /** A link on the label's line. Tab reaches it after the field. */
  aside?: ComponentChildren;
  onInput?(value: string): void;
}

export function Field(props: Props): VNode {
  const { name, kind, label, placeholder, focused, aside, onInput } = props;
  const text = useKitText();
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [revealed, setRevealed] = useState(false);
  const { passwordMinLength } = useSigninOptions();
  const fault = useContext(Faults).find(({ field }) => field === name);
  const hint = props.hint ?? (kind === "newPassword" ? text.passwordHint(passwordMinLength) : undefined);
  const note = fault?.message ?? hint;
  const isSecret = KINDS[kind].type === "password";

  useLayoutEffect(() => {
    if (focused) input.current?.focus();
  }, [focused]);

  // A password manager offers to save only what is a password field when the form is sent.
  useLayoutEffect(() => {
    const form = input.current?.form;
    const hide = (): void => setRevealed(false);
    form?.addEventListener("submit", hide);
    return () => form?.removeEventListener("submit", hide);
  }, []);

  return (
    <div class="field">
      <label for={id}>{label}</label>
      <div class={isSecret ? "control secret" : "control"}>
        <input
          {...(revealed ? { ...KINDS[kind], type: "text" } : KINDS[kind])}
          ref={input}
          id={id}
          name={name}
          placeholder={placeholder}
          defaultValue={props.defaultValue ?? undefined}
          data-focused={focused || undefined}
          aria-invalid={fault !== undefined}
          aria-describedby={note && `${id}-note`}
          onInput={onInput && ((event: Event) => onInput((event.target as HTMLInputElement).value))}
        />
        {isSecret && (
          <button
            type="button"
            class="button quiet"
            aria-label={text.showPassword}
            aria-pressed={revealed}
            onClick={() => setRevealed(!revealed)}
          >
            <Icon name={revealed ? "eyeOff" : "eye"} />
          </button>
        )}
      </div>
      {aside && <div class="aside">{aside}</div>}
      {note && (
        <p id={`${id}-note`} class={fault ? "fault" : "hint"}>
          {note}
        </p>
      )}
    </div>
  );
}

/** Tells a password manager whose password a form without an email address is about. */
export function HiddenUsername({ email }: { email: string }): VNode {
  return <input type="email" autocomplete="username" value={email} readOnly hidden />;
}

const NAME_KINDS = {
  familyName: "familyName",
  firstName: "givenName",
  familyNameKana: "text",
  firstNameKana: "text",
} as const;

export type Names = { [Name in keyof typeof NAME_KINDS]?: string | null };

const NAME_ORDER = {
  en: ["firstName", "familyName"],
  ja: ["familyName", "firstName", "familyNameKana", "firstNameKana"],
} as const;

/** The names in the language's order. The readings are asked for only in Japanese. */
export function NameFields({ names, focused }: { names?: Names; focused?: boolean }): VNode {
  const labels = useKitText().names;
  const order = NAME_ORDER[useLanguage()];
  const [first] = useState(order[0]);
  return (
    <div class="pairs">
      {order.map((name) => (
        <Field
          key={name}
          name={name}
          kind={NAME_KINDS[name]}
          label={labels[name]}
          defaultValue={names?.[name]}
          focused={focused && name === first}
        />
      ))}
    </div>
  );
}

/** What `NameFields` shows now, so that a save in English leaves the readings alone. */
export function typedNames(typed: Typed): Names {
  return Object.fromEntries(NAME_ORDER[language.get()].map((name) => [name, typed(name)]));
}
