"""CMS signatures and envelopes, keys, certificates, and whom to trust."""
