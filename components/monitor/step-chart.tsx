import clsx from "clsx";
import type { ReactNode } from "react";
import { runsOf, TimeAgo } from "@/components/kit";

/** A value that holds from one time to another. */
export interface Step {
  from: number;
  to: number;
  value: number;
}

export interface Series {
  steps: Step[];
  look: "area" | "dashed";
  /** A text colour. */
  className: string;
}

interface StepChartProps {
  /** What the picture shows, for those who cannot see it. */
  label: string;
  from: number;
  to: number;
  series: Series[];
  /** A level to mark across the chart, such as a proposed limit. */
  level?: number;
  /** What the pointer reveals over each stretch of time. */
  notes?: { from: number; to: number; text: string }[];
  className?: string;
}

const WIDTH = 1000;
const HEIGHT = 100;
/** Keeps a stroke at the top or the bottom from being cut in half. */
const MARGIN = 4;

/** Steps that follow each other without a gap. A gap is left blank: nothing is known of that time. */
const unbroken = (steps: Step[]): Step[][] => runsOf(steps, (before, step) => before.to === step.from);

const utcMinute = (time: number): string => `${new Date(time).toISOString().slice(0, 16).replace("T", " ")} UTC`;

/** Values over time, from zero up. It stretches to its box, so give it a height. */
export function StepChart({ label, from, to, series, level, notes = [], className }: StepChartProps): ReactNode {
  const top = Math.max(level ?? 0, ...series.flatMap(({ steps }) => steps.map(({ value }) => value))) || 1;
  const round = (n: number): number => Math.round(n * 10) / 10;
  const x = (time: number): number => round(((time - from) / Math.max(1, to - from)) * WIDTH);
  const y = (value: number): number => round(HEIGHT - MARGIN - (value / top) * (HEIGHT - 2 * MARGIN));
  const outline = (part: Step[]): string =>
    part.map((step, i) => `${i === 0 ? `M${x(step.from)} ` : "V"}${y(step.value)}H${x(step.to)}`).join("");
  const stroke = { fill: "none", stroke: "currentColor", vectorEffect: "non-scaling-stroke" } as const;

  return (
    <>
      <svg
        role="img"
        aria-label={label}
        viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
        preserveAspectRatio="none"
        className={clsx("block w-full", className)}
      >
        <path d={`M0 ${y(0)}H${WIDTH}`} {...stroke} className="text-line-strong" />
        {series.map(({ steps, look, className: colour }, i) => {
          const parts = unbroken(steps);
          const closed = (part: Step[]): string => `${outline(part)}V${y(0)}H${x(part[0]?.from ?? from)}Z`;
          return (
            <g key={i} className={colour}>
              {look === "area" && <path d={parts.map(closed).join("")} fill="currentColor" opacity={0.14} />}
              <path
                d={parts.map(outline).join("")}
                {...stroke}
                strokeWidth={look === "dashed" ? 1 : 1.5}
                strokeDasharray={look === "dashed" ? "4 3" : undefined}
              />
            </g>
          );
        })}
        {level !== undefined && (
          <path d={`M0 ${y(level)}H${WIDTH}`} {...stroke} strokeWidth={2} strokeDasharray="2 3" className="text-warn" />
        )}
        {notes.map((note, i) => (
          <rect
            key={i}
            x={x(note.from)}
            width={round(x(note.to) - x(note.from))}
            height={HEIGHT}
            className="fill-ink opacity-0 hover:opacity-5"
          >
            <title>{`From ${utcMinute(note.from)}: ${note.text}`}</title>
          </rect>
        ))}
      </svg>
      <p className="flex justify-between text-xs text-muted">
        <TimeAgo time={from} />
        <TimeAgo time={to} />
      </p>
    </>
  );
}

const strokes = {
  area: "h-2.5 border-t-2 bg-current/15",
  dashed: "border-t border-dashed",
  dotted: "border-t-2 border-dotted",
};

/** One item of a chart's legend. */
export function Key(props: { look: keyof typeof strokes; className: string; children: ReactNode }): ReactNode {
  return (
    <span className="inline-flex items-center gap-1.5 text-xs whitespace-nowrap text-muted">
      <span aria-hidden className={clsx("w-4 border-current", strokes[props.look], props.className)} />
      {props.children}
    </span>
  );
}
