<?xml version="1.0" encoding="utf-8"?>[newsite https://papermill.example][newpage /blog]
<rss version="2.0">
<channel>
<title>[[page.title]]</title>
<link>[[page.url]]</link>
<description>[[page.description]]</description>
<language>[[page.locale]]</language>
[foreach/ order=PUBLISHED_AT_DESC limit=20]<item>
<title>[[page.title]]</title>
<link>[[page.url]]</link>
<guid>[[page.url]]</guid>
<pubDate>[time]</pubDate>
<description>[xml [content body]]</description>
</item>
[/foreach]</channel>
</rss>
