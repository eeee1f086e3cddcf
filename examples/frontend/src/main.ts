// Shows the page at the browser's path, with one request.

import { ask } from "./api.js";
import { element, prose } from "./dom.js";
import { graphql } from "./generated/gql.js";
import { block, cards, product } from "./shop.js";

const SITE = graphql(`
  query Site($path: String!, $isHome: Boolean!) {
    site: section(path: "/") { menu { title path } }
    shop: page(path: "/shop") { title path }
    page(path: $path) {
      title
      locale
      content(name: "body") { html }
      data { __typename ...Product ...Landing }
    }
    products(where: { inStock: { eq: true } }, orderBy: price_ASC, first: 4) @include(if: $isHome) {
      nodes { ...Card }
    }
  }
`);

async function show(path: string): Promise<void> {
  const { site, shop, page, products } = await ask(SITE, { path, isHome: path === "/" });
  const links = [...(site?.menu ?? []), ...(shop ? [shop] : [])];
  document.title = page?.title ?? "Not found";
  document.documentElement.lang = page?.locale ?? "en";
  const data = page?.data;
  document.body.replaceChildren(
    element("nav", {}, ...links.map((link) => element("a", { href: link.path }, link.title))),
    element(
      "main",
      {},
      element("h1", {}, document.title),
      prose(page?.content),
      data?.__typename === "Product" ? product(data) : null,
      ...(data?.__typename === "Landing" ? data.blocks.map(block) : []),
      products && cards(products.nodes),
    ),
  );
}

await show(location.pathname).catch((error) => document.body.replaceChildren(element("pre", {}, String(error))));
