import { textHook } from "../../language/language.js";
import { en } from "./en.js";
import { ja } from "./ja.js";

export const useText = textHook(en, ja);
