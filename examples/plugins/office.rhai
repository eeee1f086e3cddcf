// Shows who wrote a page only to callers in the office's networks. Others read "n/a".
//
//     [plugins.office]
//     networks = ["10.0.0.0/8", "2001:db8::/32"]

on("load", |request, event| {
    if request.settings().networks == () {
        refuse("set `networks` under [plugins.office]");
    }
});

field("Author.name", |request, field| {
    if !request.in_network(request.settings().networks) {
        "n/a"
    }
});
