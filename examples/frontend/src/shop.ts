// The demo's content types. A field that is renamed or retyped on the server stops this from compiling.

import { element, picture, prose } from "./dom.js";
import { graphql } from "./generated/gql.js";
import type { CardFragment, LandingFragment, ProductFragment } from "./generated/graphql.js";

graphql(`
  fragment Card on Product {
    page { title path }
    price
    photo { ...Picture }
  }
`);

graphql(`
  fragment Product on Product {
    price
    inStock
    uses
    size { width height }
    notes { html }
    photo { ...Picture }
    maker { title path }
  }
`);

graphql(`
  fragment Landing on Landing {
    blocks {
      __typename
      ... on Hero { heading lead image { ...Picture } }
      ... on Prose { text { html } }
      ... on Showcase { heading products { data { __typename ...Card } } }
      ... on Quote { words by { title } }
    }
  }
`);

const euros = new Intl.NumberFormat("en", { style: "currency", currency: "EUR" });
const price = (amount: number | null | undefined): string => (amount == null ? "" : euros.format(amount));

export function cards(products: CardFragment[]): HTMLElement {
  const card = (product: CardFragment): HTMLElement =>
    element(
      "a",
      { href: product.page.path },
      picture(product.photo, "15rem"),
      element("h3", {}, product.page.title),
      element("p", {}, price(product.price)),
    );
  return element("div", { className: "cards" }, ...products.map(card));
}

export function product(data: ProductFragment): HTMLElement {
  const size = data.size && `${data.size.width} × ${data.size.height} mm`;
  const facts = [price(data.price), size, data.inStock ? "in stock" : "sold out", ...data.uses];
  return element(
    "section",
    {},
    picture(data.photo, "60rem"),
    element("p", {}, facts.filter(Boolean).join(" · ")),
    prose(data.notes),
    data.maker && element("p", {}, "Made in: ", element("a", { href: data.maker.path }, data.maker.title)),
  );
}

export function block(data: LandingFragment["blocks"][number]): HTMLElement {
  switch (data.__typename) {
    case "Hero":
      return element("section", {}, picture(data.image, "60rem"), element("h2", {}, data.heading), data.lead);
    case "Prose":
      return element("section", {}, prose(data.text));
    case "Showcase": {
      const products = data.products.flatMap(({ data }) => (data?.__typename === "Product" ? [data] : []));
      return element("section", {}, element("h2", {}, data.heading), cards(products));
    }
    case "Quote":
      return element("blockquote", {}, data.words, data.by && ` (${data.by.title})`);
  }
}
