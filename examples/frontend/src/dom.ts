import { graphql } from "./generated/gql.js";
import type { PictureFragment } from "./generated/graphql.js";

type Child = Node | string | null | undefined;

/** Strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child != null));
  return made;
}

/** Deckle has sanitised `html`, unless an admin wrote it. */
export function prose(content: { html: string } | null | undefined): Child {
  return content && element("div", { innerHTML: content.html });
}

graphql(`
  fragment Picture on Asset {
    alt
    width
    height
    url(width: 960, format: WEBP)
    srcset(width: 960, format: WEBP)
  }
`);

export function picture(asset: PictureFragment | null | undefined, sizes: string): Child {
  if (!asset?.width || !asset.height) return null;
  const { width, height, url: src } = asset;
  return element("img", { sizes, srcset: asset.srcset ?? "", src, width, height, alt: asset.alt ?? "" });
}
