import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { ApiError, hasCode } from "../../api/api-error.js";
import { leaveForProvider, type Provider, type ProviderAnswer } from "../../api/providers.js";
import { send } from "../../api/send.js";
import { useSigninOptions } from "../../api/session.js";
import { Loading } from "../../ui/loaded.js";
import { ProviderButton } from "../../ui/provider-button.js";
import { View } from "../../ui/view.js";
import { BeginProviderSigninDocument, SigninWithProviderDocument } from "./documents.js";
import type { EntryText } from "./en.js";
import { type Draft, draft, problem, providerSignup, waitForCode } from "./progress.js";
import { afterFirstStep } from "./second-factor.js";
import { useText } from "./text.js";

export type SigninAnswer = ProviderAnswer<Pick<Draft, "remember">>;

/** A button for each provider. The same one signs in and signs up. */
export function ProviderButtons(): VNode {
  const text = useText().provider;

  async function leave(provider: Provider): Promise<void> {
    try {
      await leaveForProvider(
        "signin",
        provider,
        async (input) => (await send(BeginProviderSigninDocument, { input })).beginProviderSignin,
        { remember: draft().remember },
      );
    } catch (error) {
      throw reworded(error, provider, text);
    }
  }

  return (
    <>
      {useSigninOptions().providers.map((provider) => (
        <ProviderButton key={provider.name} provider={provider} action={() => leave(provider)} />
      ))}
    </>
  );
}

/** Shown while the provider's answer is handed in. What goes wrong is told on the screen that the person left. */
export function ProviderReturn({ answer, onDone }: { answer: SigninAnswer; onDone(): void }): VNode {
  const text = useText().provider;
  useLayoutEffect(() => {
    handIn(answer)
      .catch((error: unknown) => problem.set(reworded(error, answer.provider, text)))
      .finally(onDone);
  }, []);
  return (
    <View title={text.returning(answer.provider.label)}>
      <Loading />
    </View>
  );
}

async function handIn({ provider: { label }, input, carried: { remember } }: SigninAnswer): Promise<void> {
  const who = { email: "", provider: label, remember };
  try {
    await afterFirstStep(send(SigninWithProviderDocument, { input, remember }), who);
  } catch (error) {
    if (!hasCode(error, "SIGNUP_REQUIRED")) throw error;
    const { challengeId, expiresAt, email, familyName, firstName } = error.extensions;
    if (!challengeId || !expiresAt) throw error;
    waitForCode(
      providerSignup,
      { ...who, email: email ?? "", familyName, firstName, challengeId },
      expiresAt,
    );
  }
}

/** The server's words for these two name no provider, and speak of a code that the person never saw. */
function reworded(error: unknown, { label }: Provider, text: EntryText["provider"]): unknown {
  if (!(error instanceof ApiError)) return error;
  const { extensions } = error;
  if (extensions.code === "CODE_EXPIRED") return new ApiError({ message: text.expired(label), extensions });
  if (extensions.code !== "SERVICE_UNAVAILABLE") return error;
  return new ApiError({ message: text.unavailable(label), extensions });
}
