// A sheet cannot name a page's author, so each row has the login as an attribute. Only the import loads this.
on("find_owner", |request, event| #{ login: event.page.attributes.author });
