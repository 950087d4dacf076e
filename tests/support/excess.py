"""Files that take a good package past a default limit. Each key starts with the limit's name."""

from .packages import META

MAIN, MANIFEST = "Definitions/main.yaml", "main.mf"
_LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))

PAST_A_LIMIT = {
    "descriptor_nodes by aliases": lambda: {MAIN: _LAUGHS},
    "descriptor_nodes by aliases of a long text": lambda: {MAIN: f"a: &a {'x' * 1_000_000}\nb: [{'*a, ' * 1000}]"},
    "descriptor_nodes by values": lambda: {MAIN: "a:\n" + "- x\n" * 500_000},
    "descriptor_depth": lambda: {MAIN: "a: " + "[" * 100_000},
    "descriptor_size": lambda: {MAIN: "#" * 17_000_000},
    "import_depth": lambda: {MAIN: "imports: [0.yaml]\n", **{f"Definitions/{n}.yaml": f"imports: [{n + 1}.yaml]\n" for n in range(80)}},
    "manifest_lines": lambda: {MANIFEST: "\n" * 3_000_000},
    "manifest_lines with mixed ends": lambda: {MANIFEST: "\rx\n" * 1_500_000},
    "manifest_line_size": lambda: {MANIFEST: b"a: " + b"x" * (127 << 20)},
    "manifest_sources": lambda: {MANIFEST: "source : a\n" * 2_400_000},
    "meta_keys": lambda: {META: "".join(f"k{n}: v\n" for n in range(390_000))},
    "meta_keys in many blocks": lambda: {META: "k: v\n\n" * 190_000},
    "signature_size": lambda: {"Scripts/install.sh.sig.cms": "A" * 5_000_000},
    "large_signatures_size": lambda: {"a.sig.cms": "A" * 4_000_000, MANIFEST: "Source: a\nSignature: a.sig.cms\n\n" * 200},
}
