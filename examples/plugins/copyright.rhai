// Adds a tag. In 2030, [copyright Mill & Sons] gives <small>© 2030 Mill &amp; Sons</small>.

tag("copyright", |request, tag| {
    html(`<small>© ${request.now().year} ${escape(tag.argument)}</small>`)
});
