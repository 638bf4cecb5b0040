"use client";

import type { FormEvent, ReactNode } from "react";
import { api, Button, Card, Field, Textarea, TimeAgo, useAction, useDraft } from "@/components/kit";
import type { Comment } from "@/lib/proposals/comments";

export function Comments({ proposal, comments }: { proposal: number; comments: Comment[] }): ReactNode {
  const [text = "", setText] = useDraft<string>(`comment ${proposal}`);
  const { run, busy, problems } = useAction();

  async function submit(event: FormEvent): Promise<void> {
    event.preventDefault();
    const sent = await run(() => api("POST", `/api/proposals/${proposal}/comments`, { text }));
    if (sent) setText((now) => (now === text ? undefined : now));
  }

  return (
    <Card flush title="Comments">
      <ol className="divide-y text-sm not-empty:border-b">
        {comments.map(({ id, author, text, createdAt }) => (
          <li key={id} className="px-4 py-2.5">
            <span className="font-medium">{author}</span> <TimeAgo time={createdAt} className="text-muted" />
            <p className="wrap-anywhere whitespace-pre-wrap">{text}</p>
          </li>
        ))}
      </ol>
      <form onSubmit={submit} className="flex items-start gap-2 p-3">
        <Field hideLabel label="Your comment" error={problems[0]?.message} className="flex-1">
          <Textarea
            rows={1}
            placeholder="Ask a question, or say what you checked"
            value={text}
            onChange={(event) => setText(event.target.value || undefined)}
          />
        </Field>
        <Button type="submit" busy={busy} disabled={text.trim() === ""}>
          Comment
        </Button>
      </form>
    </Card>
  );
}
