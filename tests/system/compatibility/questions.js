// What a release is asked about its site. The questions are kept with the answers, so these serve only the next one.
// No answer may depend on when it is given, or on the signing key.

const REVISION = `
  title description tags attributes values type { name } revision updatedAt author { name }
  contents { name format expandTags source html }
  assets { nodes { id name mediaType size sha256 width height alt focalPoint { x y } updatedAt } }`;

const PAPER = `
  code story { html } weight price sized made dried contact link surfaces notes maker { path } sample { path }
  size { across } cuts { ... on Size { across } }`;

const VISIBLE = "{ viewer { login role } pages { nodes { path title } } }";

/** In the order of asking, each with who asks and any error that is meant. @type {[string, string, string?][]} */
export const QUESTIONS = [
  ["visitor", VISIBLE],
  ["member", VISIBLE],
  ["editor", VISIBLE],
  ["script", VISIBLE],
  ["preview", VISIBLE],
  ["revoked", VISIBLE, "UNAUTHENTICATED"],
  [
    "visitor",
    'mutation ($password: String!) { login(login: "former", password: $password) { user { login } } }',
    "UNAUTHENTICATED",
  ],
  ["visitor", `{ papers(where: { weight: { gt: 100 } }, orderBy: price_ASC) { nodes { ${PAPER} } } }`],
  ["visitor", '{ papers(where: { size: { across: { eq: 210 } }, maker: { eq: "/mill" } }) { nodes { code } } }'],
  ["visitor", '{ moved: page(path: "/shop/first") { path } redirected: page(path: "/nettle.html") { url } }'],
  ["visitor", '{ page(path: "/mill", locale: "de") { title } pages(where: { tag: "water" }) { nodes { path } } }'],
  [
    "visitor",
    '{ english: search(query: "nettles") { nodes { title } } japanese: search(query: "水車") { nodes { title } } }',
  ],
  ["visitor", '{ page: render(page: "/shop/nettle") { html } script: render(source: "[stock] sheets") { html } }'],
  [
    "admin",
    `{
    pages(stage: DRAFT, first: 50, where: { or: [{ kind: PAGE }, { kind: TEMPLATE }, { kind: LIBRARY }] }) { nodes {
      id kind path url locale access ownAccess sharing liveRevision publishedAt position searchable inMenu redirects
      template { path } parent { path } translations { path }
      backlinks(first: 5) { nodes { path } } referencedBy(first: 5) { nodes { path } }
      revisions(first: 5) { nodes { number createdAt page { ${REVISION} } } }
    } }
  }`,
  ],
  [
    "admin",
    `{ section(path: "/") { children { nodes {
    id path title description kind baseUrl access locale offlineSince template { path } render { activeClass }
  } } } }`,
  ],
  [
    "admin",
    `{ contentTypes {
    name kind label listName fields { name type list default required unique min pattern options format groups }
  } }`,
  ],
  [
    "admin",
    `{
    users { nodes { id login name role disabled createdAt section { path } keys { section { path } permission } } }
    apiTokens { nodes { id name section { path } permission createdAt expiresAt revokedAt } }
    previewTokens { nodes { id release author { name } createdAt expiresAt } }
  }`,
  ],
  [
    "admin",
    `{
    schedules { nodes { id at action page { path } revision release state author { name } } }
    releases { nodes {
      name state section { path } createdAt scheduledAt publishedAt items { nodes { pageId revision previousRevision } }
    } }
    tasks { nodes { name kind cron timeZone enabled arguments runs { nodes { state startedAt finishedAt message } } } }
  }`,
  ],
  [
    "admin",
    `{
    webhooks { nodes { id name url sectionPath actions paused createdAt } }
    webhookDeliveries { nodes { id messageId body state createdAt attempts { at status milliseconds } } }
  }`,
  ],
  [
    "admin",
    `{
    trash { nodes { id path title isSection pageCount trashedAt trashedBy { name } } }
    messages { nodes { locale text translation } }
    storedValues { nodes { plugin key value expiresAt } }
  }`,
  ],
  [
    "admin",
    `{ changes(first: 100) { nodes {
    number at action author { name } requestId pageId sectionId revision path previousPath subject
  } } }`,
  ],

  // The site must take changes too.
  ["visitor", "mutation ($refreshToken: String!) { refreshSession(refreshToken: $refreshToken) { user { login } } }"],
  ["script", 'mutation { publishPage(page: "/shop/nettle") { path } }', "FORBIDDEN"],
  [
    "editor",
    'mutation { savePage(path: "/shop/copy", input: { type: "Paper", data: { code: "NET" } }) { path } }',
    "INVALID",
  ],
  ["editor", 'mutation { revertPage(page: "/shop/nettle", revision: 1) { revision title values } }'],
  [
    "admin",
    `mutation {
    restore(item: "1") { path }
    rollBackRelease(release: "summer") { state }
    putSectionOnline(section: "/winter") { isOffline }
    savePage(path: "/new", input: { title: "New" }, publish: true) { id }
  }`,
  ],
  ["visitor", VISIBLE],
];
