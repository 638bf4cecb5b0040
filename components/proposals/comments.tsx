"use client";

import type { ReactNode } from "react";
import { Card, TimeAgo } from "@/components/kit";
import { RemarkForm } from "@/components/kit/remark-form";
import type { Comment } from "@/lib/proposals/comments";

export function Comments({ proposal, comments }: { proposal: number; comments: Comment[] }): ReactNode {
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
      <RemarkForm
        path={`/api/proposals/${proposal}/comments`}
        draft={`comment ${proposal}`}
        label="Your comment"
        placeholder="Ask a question, or say what you checked"
        rows={1}
        submitLabel="Comment"
      />
    </Card>
  );
}
