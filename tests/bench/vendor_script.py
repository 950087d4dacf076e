"""The shell scripts that vendors and operators use today. They store an image, as it would not shrink."""

PUBLISH = "mkdir published && cp script.csar published && cd published && openssl dgst -sha256 -r script.csar > sum && sync -- *"


def release(source, signer):
    keys = f"-signer {signer.path} -inkey {signer.key_path}"
    return f"""
        cp -al {source} script-src && cd script-src
        find . -type f | while read -r file; do
            printf 'Source: %s\\nAlgorithm: SHA-256\\nHash: %.64s\\n\\n' "$file" "$(openssl dgst -sha256 -r "$file")" >> ../script.mf
            case "$file" in *.sig.cms) ;; *) openssl cms -sign -binary -outform PEM {keys} -in "$file" -out "$file.sig.cms" ;; esac
        done
        openssl cms -sign -binary -outform PEM {keys} -in ../script.mf | cat ../script.mf - > main.mf
        zip -qr -n .img ../script.csar .
    """


def check(root):
    return f"""
        unzip -q script.csar -d script-out && cd script-out
        find . -name '*.sig.cms' | while read -r signature; do
            openssl dgst -sha256 "${{signature%.sig.cms}}"
            openssl cms -verify -binary -inform PEM -CAfile {root.path} -purpose any -in "$signature" \\
                -content "${{signature%.sig.cms}}" -out /dev/null 2>/dev/null
        done
    """
