import type { Source } from "./source.js";
import { supabase } from "./supabase.js";

export const SOURCES: readonly Source[] = [supabase];
