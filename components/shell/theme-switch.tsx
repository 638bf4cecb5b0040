"use client";

import { Monitor, Moon, Sun } from "lucide-react";
import { useState, type ReactNode } from "react";
import { THEME_COOKIE, type Theme } from "./theme";

const choices = [
  { theme: "system", label: "System theme", icon: Monitor },
  { theme: "light", label: "Light theme", icon: Sun },
  { theme: "dark", label: "Dark theme", icon: Moon },
] as const;

function applyTheme(theme: Theme): void {
  document.documentElement.dataset.theme = theme;
  // A cookie lets the server send the right theme, with no flash and no inline script.
  document.cookie = `${THEME_COOKIE}=${theme}; path=/; max-age=31536000; samesite=lax`;
}

export function ThemeSwitch({ initial }: { initial: Theme }): ReactNode {
  const [current, setCurrent] = useState(initial);
  return (
    <div role="group" aria-label="Theme" className="flex rounded-md bg-sunken p-0.5">
      {choices.map(({ theme, label, icon: Icon }) => (
        <button
          key={theme}
          type="button"
          aria-label={label}
          title={label}
          aria-pressed={theme === current}
          onClick={() => {
            applyTheme(theme);
            setCurrent(theme);
          }}
          className="grid h-7 w-8 place-items-center rounded-sm border border-transparent text-muted hover:text-ink aria-pressed:border-line-strong aria-pressed:bg-surface aria-pressed:text-ink"
        >
          <Icon aria-hidden className="size-3.5" />
        </button>
      ))}
    </div>
  );
}
