import { useAccount } from "../../api/account.js";
import { textHook } from "../../language/language.js";
import { en } from "./en.js";
import { ja } from "./ja.js";

export const useText = textHook(en, ja);

/** Whether a second step can follow only a password. If not, the words must not name one. */
export function useStartsWithPassword(): boolean {
  const { signinMethods, signinProviders } = useAccount();
  return (
    signinMethods.includes("PASSWORD") && !signinMethods.includes("CODE") && signinProviders.length === 0
  );
}
