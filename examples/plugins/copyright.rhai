// Adds a tag. In 2030, [copyright Mill & Sons] gives <small>© 2030 Mill &amp; Sons</small>.

tag("copyright", |request, call| {
    html(`<small>© ${request.now().year} ${escape(call.argument)}</small>`)
});
