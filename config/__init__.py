"""Settings, and the few words that every layer shares. Internal, like every module here."""
