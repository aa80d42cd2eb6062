"""Running the business: tables in and out, metrics, webhooks, API keys, the audit trail, retention and privacy."""
