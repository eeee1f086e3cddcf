import type { TypedDocumentString } from "./generated/graphql.js";

/** The query's text decides the types of its variables and its answer. */
export async function ask<Answer, Variables>(
  query: TypedDocumentString<Answer, Variables>,
  variables: Variables,
): Promise<Answer> {
  const response = await fetch("/graphql", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ query: query.toString(), variables }),
  });
  const { data, errors }: { data: Answer; errors?: { message: string }[] } = await response.json();
  if (errors) throw new Error(errors.map((error) => error.message).join("\n"));
  return data;
}
