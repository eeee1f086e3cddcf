// The tabs that a new visitor sees.

const logIn = `# Welcome to Deckle. Ctrl-Enter runs a tab.
#
# Put the admin's password in the variables below:
# DECKLE_ADMIN_PASSWORD, or the one that Deckle
# printed when it first started. The playground then
# sends the token by itself, and renews it.
#
# To read published pages you need no login:
# try the next tab.

mutation LogIn($password: String!) {
  login(login: "admin", password: $password) {
    token
    refreshToken
    expiresAt
  }
}
`;

const readPages = `# Anyone may read published pages.
# Ctrl-Space lists the fields at the cursor.

query ReadPages {
  home: page(path: "/") {
    title
    content(name: "body") {
      html
    }
  }
  pages(first: 10) {
    totalCount
    nodes {
      path
      title
    }
  }
}
`;

const savePage = `# Log in first. This creates the page /hello, or saves
# a new revision of it, and publishes it.

mutation SavePage($title: String!, $source: String!) {
  savePage(
    path: "/hello"
    input: {
      title: $title
      contents: [
        { name: "body", format: MARKDOWN, source: $source }
      ]
    }
    publish: true
  ) {
    path
    title
    revision
    content(name: "body") {
      html
    }
  }
}
`;

const followChanges = `# Run this, then publish a page from another window.
# It needs no login.

subscription FollowChanges {
  liveChanges {
    action
    path
    page {
      title
    }
  }
}
`;

/** @param {object} variables */
const json = (variables) => JSON.stringify(variables, null, 2);

export const examples = [
  { query: logIn, variables: json({ password: "" }) },
  { query: readPages },
  { query: savePage, variables: json({ title: "Hello", source: "Written in the **playground**." }) },
  { query: followChanges },
];
