"""The HTML report's style sheet. It is Python because Ansible ships nothing else to a host."""

from __future__ import annotations

STYLE = """
:root {
  color-scheme: light dark;
  --text: #1c2430; --soft: #566173; --line: #d9dee6; --page: #f4f6f9; --card: #fff; --link: #1a56b0;
  --green: #17703a; --red: #b3261e; --amber: #7a4d00; --plus: #e2f5e8; --minus: #fde8e6; --caution: #fff3d6;
  --net0: #1a66c9; --net1: #0b7f78; --net2: #8642c2; --net3: #b5530a; --net4: #b8306f;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --text: #e6eaf0; --soft: #a3adbb; --line: #364050; --page: #12161c; --card: #1b212a; --link: #8ab8ff;
    --green: #72d394; --red: #ff9a91; --amber: #f3c969; --plus: #173323; --minus: #3f1f1e; --caution: #382d12;
    --net0: #79b0ff; --net1: #4fd0c6; --net2: #c79bf2; --net3: #f5a667; --net4: #f58ab9;
  }
}

body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
main { max-width: 70rem; margin: 0 auto; padding: 1rem; }
header, nav, section { border-radius: 8px; margin-bottom: 1rem; padding: 1.2rem 1.5rem; }
header { color: #fff; }
nav, section { background: var(--card); border: 1px solid var(--line); }
nav { padding-block: .5rem; }
h1 { margin: 0; font-size: 2rem; line-height: 1.2; }
h2 { display: flex; flex-wrap: wrap; gap: .2rem .7rem; align-items: center; margin: 0; font-size: 1.35rem; }
h3 { margin: 1.4rem 0 .5rem; padding-top: .9rem; border-top: 1px solid var(--line); font-size: 1.05rem; }
h4 { margin: 1rem 0 .3rem; font-size: .95rem; }
p { margin: .2rem 0; }
a { color: var(--link); }
summary { margin: .6rem 0 .2rem; font-size: .93rem; font-weight: 600; cursor: pointer; }
dl { display: grid; grid-template-columns: 15rem 1fr; gap: .15rem 1rem; margin: 0; align-items: baseline; }
dd { margin: 0; font-size: .93rem; }
table { width: 100%; border-collapse: collapse; font-size: .93rem; }
th, td { padding: .4rem 1rem .4rem 0; text-align: left; vertical-align: baseline; }
th:last-child, td:last-child { padding-right: 0; }
th { color: var(--soft); font-size: .8rem; font-weight: 600; white-space: nowrap; }
tbody tr { border-top: 1px solid var(--line); }

.release, .aside { color: var(--soft); font-weight: 400; }
.aside { margin-left: .7rem; font-size: .87rem; }
.meaning { margin-top: .5rem; }
.note, dt { color: var(--soft); font-size: .85rem; }
.digest, dd.digest, .place, .diff, .files td:last-child { font-family: ui-monospace, monospace; font-size: .8rem; }
.place { font-weight: 700; }
.badge { padding: .12rem .6rem; border-radius: 1rem; background: #566173; color: #fff; font-size: .8rem; white-space: nowrap; }
.accepted { background: #17703a; }
.untrusted { background: #8f5a00; }
.rejected { background: #b3261e; }
.chip, .alerts { background: var(--caution); color: var(--amber); font-weight: 600; border-radius: 4px; }
.chip { display: inline-block; margin: .2rem .3rem 0 0; padding: 0 .4rem; font-size: .8rem; }
.alerts { margin: .7rem 0 0; padding: .5rem .8rem .5rem 1.8rem; border-left: 4px solid; font-size: .93rem; }

.index a { font-weight: 600; }
.index td:first-child, .findings td:not(:last-child), .changes td:first-child { width: 1%; white-space: nowrap; }
.index td:nth-child(2) { width: 24%; }
.index td:nth-child(3) { width: 10%; }
.index td:nth-child(4) { width: 18%; }
.signer + .signer { margin-top: .9rem; }
.who { display: flex; gap: .6rem; align-items: baseline; margin-bottom: .4rem; }
.files :is(th, td):nth-child(2) { text-align: right; white-space: nowrap; }
.files td:first-child { width: 40%; }
.files td:last-child { color: var(--soft); }

.flavour { display: flex; flex-wrap: wrap; gap: .8rem 2rem; align-items: flex-start; }
.numbers { flex: 1 1 32rem; min-width: 0; }
.tiles { display: flex; flex-wrap: wrap; gap: .5rem; margin-bottom: .4rem; }
.tiles > div { flex: 1 1 auto; padding: .45rem .8rem; border-radius: 6px; background: var(--page); }
.vdus td:not(:first-child, :last-child) { white-space: nowrap; }
.vdus td:first-child, .parts td:first-child { font-weight: 600; }
.parts { margin-top: .8rem; table-layout: fixed; }
.parts th:first-child { width: 28%; }
.parts th:not(:first-child, :last-child) { width: 14%; }
figure { max-width: 100%; margin: 0; }
figure > svg { display: block; max-width: 100%; height: auto; }
rect { fill: var(--page); stroke: var(--soft); }
text { fill: var(--text); font-size: 12px; }
text.name { font-size: 13px; font-weight: 700; }
text.detail { fill: var(--soft); font-size: 11.5px; }
.wire { stroke: var(--soft); }
.net path { stroke: currentColor; stroke-width: 3; stroke-linecap: round; }
.net text, .net circle { fill: currentColor; }
.net0 { color: var(--net0); }
.net1 { color: var(--net1); }
.net2 { color: var(--net2); }
.net3 { color: var(--net3); }
.net4 { color: var(--net4); }
.outside { color: var(--soft); }
.outside path { stroke-dasharray: 2 7; }

.changes td:nth-child(2) { width: 34%; }
.verb { color: var(--amber); font-size: .85rem; font-weight: 600; }
.verb.added { color: var(--green); }
.verb.removed { color: var(--red); }
.diff { border: 1px solid var(--line); border-radius: 6px; overflow: hidden; tab-size: 4; }
.diff div { padding: 0 .6rem; white-space: break-spaces; word-break: break-all; }
.plus { background: var(--plus); }
.minus { background: var(--minus); }
.hunk { background: var(--page); color: var(--soft); }

@media screen { details:not([open]) + .folded { display: none; } }

@media screen and (max-width: 44rem) {
  main { padding: .5rem; }
  header, nav, section { margin-bottom: .5rem; padding-inline: .9rem; }
  dl { display: block; }
  dd { margin-bottom: .35rem; }
  thead { display: none; }
  table, tbody { display: block; }
  tbody tr { display: flex; flex-wrap: wrap; gap: .15rem .7rem; align-items: baseline; padding: .55rem 0; }
  .index tbody tr:first-child { border-top: 0; }
  td { width: auto !important; min-width: 0; padding: 0; white-space: normal !important; }
  td:empty { display: none; }
  td:last-child, .index td:nth-child(n+3), .parts td:first-child, .vdus td:first-child { flex-basis: 100%; }
  .index td:nth-child(2), .changes td:nth-child(2), .files td:first-child { flex: 1 1 0; }
  .findings td:nth-child(2) { display: flex; flex-wrap: wrap; gap: 0 .6rem; align-items: baseline; }
  .stacked td::before { content: attr(data-label) " "; color: var(--soft); font-size: .8rem; font-weight: 400; }
  .index td:nth-child(-n+2)::before { content: none; }
  .index td:nth-child(n+3):not(:empty) { display: grid; grid-template-columns: 5.6rem 1fr; align-items: baseline; }
}

@page { margin: 14mm; }
@media print {
  html { font-size: 12px; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
  body { background: none; font-size: 1rem; }
  main { max-width: none; padding: 0; }
  nav, section { padding-inline: 0; border: 0; border-radius: 0; }
  section { border-top: 2px solid var(--text); }
  h2, h2 + p, h3, h4, details { break-after: avoid; }
  tr, figure, .signer, .alerts { break-inside: avoid; }
  .files { font-size: .8rem; }
  .files td { padding-block: .15rem; }
  summary { list-style: none; }
  a { color: inherit; text-decoration: none; }
}
"""
