"""The HTML report's style sheet. It is Python because Ansible ships nothing else to a host."""

from __future__ import annotations

STYLE = """
:root { color-scheme: light dark; --text: #1c2430; --soft: #566173; --line: #d9dee6; --page: #f4f6f9; --card: #fff; }
@media (prefers-color-scheme: dark) { :root { --text: #e6eaf0; --soft: #a3adbb; --line: #364050; --page: #12161c; --card: #1b212a; } }
body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
main { max-width: 68rem; margin: 0 auto; padding: 1rem; }
header, section, .overview { border-radius: 8px; margin-bottom: 1rem; }
header { padding: 1.2rem 1.5rem; color: #fff; }
section { padding: .4rem 1.5rem 1.2rem; }
section, .overview { background: var(--card); }
h1 { margin: 0; font-size: 2rem; }
h2 { display: flex; gap: .7rem; align-items: center; font-size: 1.25rem; margin-bottom: .3rem; }
h3, summary { margin: 1.3rem 0 .3rem; font-size: 1rem; font-weight: 700; }
summary { cursor: pointer; }
p { margin: .2rem 0; }
a { color: inherit; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .45rem .8rem .45rem 0; text-align: left; vertical-align: top; }
th { color: var(--soft); font-size: .8rem; font-weight: 600; white-space: nowrap; }
td { border-top: 1px solid var(--line); }
.overview th:first-child, .overview td:first-child { width: 1%; padding-left: 1.5rem; }
.findings td:not(:last-child) { width: 1%; }
.findings td:last-child, .signers td:first-child, .files td:first-child { min-width: 14rem; }
.short, .number { white-space: nowrap; }
.number { text-align: right; }
.badge { padding: .1rem .55rem; border-radius: 1rem; background: #566173; color: #fff; font-size: .8rem; white-space: nowrap; }
.accepted { background: #17703a; }
.untrusted { background: #8f5a00; }
.rejected { background: #b3261e; }
.note, .digest, dt { color: var(--soft); font-size: .87rem; }
.digest, .place { font-family: ui-monospace, monospace; font-size: .8rem; }
.place { font-weight: 700; }
dl { display: grid; grid-template-columns: fit-content(45%) 1fr; gap: .15rem 1.2rem; margin: 0; align-items: baseline; }
dd { margin: 0; }
@media print { header, .badge { print-color-adjust: exact; } }
"""
