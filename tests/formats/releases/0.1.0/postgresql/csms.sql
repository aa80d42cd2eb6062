SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.accounts (
    id text NOT NULL,
    name text,
    email text,
    note text,
    blocked boolean NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.api_keys (
    name text NOT NULL,
    digest text NOT NULL,
    role text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone,
    last_used_at timestamp with time zone
);
CREATE TABLE public.audit (
    id bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    actor text NOT NULL,
    action text NOT NULL,
    target text,
    outcome text NOT NULL,
    detail text NOT NULL,
    address text
);
CREATE SEQUENCE public.audit_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.audit_id_seq OWNED BY public.audit.id;
CREATE TABLE public.cards (
    uid text NOT NULL,
    status text NOT NULL,
    account text,
    expires_at timestamp with time zone,
    label text,
    "group" text,
    locations text NOT NULL,
    max_sessions integer,
    priority integer NOT NULL,
    limits text NOT NULL,
    rotating boolean NOT NULL,
    updated_at timestamp with time zone NOT NULL
);
CREATE TABLE public.cdrs (
    number bigint NOT NULL,
    id text NOT NULL,
    session_id bigint,
    station_id text NOT NULL,
    location_id text NOT NULL,
    channel text NOT NULL,
    partner text,
    account text,
    started_at timestamp with time zone NOT NULL,
    ended_at timestamp with time zone NOT NULL,
    issued_at timestamp with time zone NOT NULL,
    energy_wh bigint NOT NULL,
    excl_vat bigint NOT NULL,
    incl_vat bigint NOT NULL,
    currency text NOT NULL,
    credits text,
    document text NOT NULL
);
CREATE SEQUENCE public.cdrs_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.cdrs_number_seq OWNED BY public.cdrs.number;
CREATE TABLE public.commands (
    id bigint NOT NULL,
    station_id text NOT NULL,
    name text NOT NULL,
    by text NOT NULL,
    request text NOT NULL,
    state text NOT NULL,
    status text,
    answer text,
    error text,
    at timestamp with time zone NOT NULL,
    ended_at timestamp with time zone
);
CREATE SEQUENCE public.commands_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.commands_id_seq OWNED BY public.commands.id;
CREATE TABLE public.connections (
    station_id text NOT NULL,
    epoch bigint NOT NULL,
    protocol text NOT NULL,
    address text,
    opened_at timestamp with time zone NOT NULL,
    closed_at timestamp with time zone,
    reason text
);
CREATE TABLE public.connector_history (
    id bigint NOT NULL,
    station_id text NOT NULL,
    evse integer NOT NULL,
    connector integer NOT NULL,
    status text NOT NULL,
    at timestamp with time zone NOT NULL,
    error text,
    info text
);
CREATE SEQUENCE public.connector_history_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.connector_history_id_seq OWNED BY public.connector_history.id;
CREATE TABLE public.connectors (
    station_id text NOT NULL,
    evse integer NOT NULL,
    connector integer NOT NULL,
    status text NOT NULL,
    at timestamp with time zone NOT NULL,
    error text,
    info text
);
CREATE TABLE public.decisions (
    id text NOT NULL,
    at timestamp with time zone NOT NULL,
    station_id text NOT NULL,
    evse integer,
    kind text NOT NULL,
    key text,
    outcome text NOT NULL,
    reason text NOT NULL,
    payer text,
    token text,
    contract text,
    ms double precision NOT NULL,
    steps text NOT NULL
);
CREATE TABLE public.errands (
    station_id text NOT NULL,
    kind text NOT NULL,
    subject text NOT NULL,
    due_at timestamp with time zone NOT NULL,
    failures integer NOT NULL,
    turn text NOT NULL
);
CREATE TABLE public.facts (
    id bigint NOT NULL,
    session_id bigint NOT NULL,
    key bigint NOT NULL,
    body text NOT NULL,
    outcome text
);
CREATE SEQUENCE public.facts_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.facts_id_seq OWNED BY public.facts.id;
CREATE TABLE public.file_links (
    digest text NOT NULL,
    file_id text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.file_parts (
    file_id text NOT NULL,
    number integer NOT NULL,
    data bytea NOT NULL
);
CREATE TABLE public.files (
    id text NOT NULL,
    kind text NOT NULL,
    station_id text,
    name text NOT NULL,
    size bigint,
    sha256 text,
    problem text,
    at timestamp with time zone NOT NULL
);
CREATE TABLE public.hub_cdrs (
    number bigint NOT NULL,
    incoming boolean NOT NULL,
    partner text NOT NULL,
    id text NOT NULL,
    fingerprint text,
    kind text NOT NULL,
    token text NOT NULL,
    account text,
    recognised boolean,
    transaction text NOT NULL,
    session_id bigint,
    location text,
    started_at timestamp with time zone NOT NULL,
    ended_at timestamp with time zone,
    meter_start bigint NOT NULL,
    energy_wh bigint NOT NULL,
    excl_vat bigint,
    incl_vat bigint,
    currency text,
    credit_for text,
    recorded_at timestamp with time zone NOT NULL,
    delivered_at timestamp with time zone
);
CREATE SEQUENCE public.hub_cdrs_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.hub_cdrs_number_seq OWNED BY public.hub_cdrs.number;
CREATE TABLE public.hub_contested (
    uid text NOT NULL
);
CREATE TABLE public.hub_cursor (
    id integer NOT NULL,
    epoch text NOT NULL,
    cursor bigint NOT NULL
);
CREATE TABLE public.hub_listings (
    key text NOT NULL,
    home text NOT NULL,
    kind text NOT NULL,
    status text,
    expires_at timestamp with time zone,
    granted_at timestamp with time zone,
    epoch text NOT NULL
);
CREATE TABLE public.hub_unpublished (
    id bigint NOT NULL,
    kind text NOT NULL,
    token text NOT NULL
);
CREATE SEQUENCE public.hub_unpublished_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.hub_unpublished_id_seq OWNED BY public.hub_unpublished.id;
CREATE TABLE public.jobs (
    name text NOT NULL,
    due_at timestamp with time zone NOT NULL,
    owner text
);
CREATE TABLE public.key_fingerprints (
    name text NOT NULL,
    fingerprint text NOT NULL
);
CREATE TABLE public.load_overrides (
    location_id text NOT NULL,
    id text NOT NULL,
    max_amps integer NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    repeat text
);
CREATE TABLE public.load_reminders (
    location_id text NOT NULL,
    due_at timestamp with time zone NOT NULL
);
CREATE TABLE public.load_shares (
    station_id text NOT NULL,
    evse integer NOT NULL,
    location_id text NOT NULL,
    session_id bigint,
    booted_at timestamp with time zone,
    amps integer,
    held integer NOT NULL,
    before integer NOT NULL,
    changed_at timestamp with time zone,
    dialect text,
    order_id text,
    wait_until timestamp with time zone,
    failures integer NOT NULL,
    problem text,
    wants integer,
    overdraw integer NOT NULL,
    caps text NOT NULL
);
CREATE TABLE public.local_lists (
    station_id text NOT NULL,
    version integer NOT NULL,
    chosen text,
    entries text,
    at timestamp with time zone NOT NULL
);
CREATE TABLE public.locations (
    id text NOT NULL,
    name text NOT NULL,
    address text NOT NULL,
    city text NOT NULL,
    country text NOT NULL,
    latitude text NOT NULL,
    longitude text NOT NULL,
    time_zone text NOT NULL,
    postal_code text,
    state text,
    parking_type text,
    publish boolean NOT NULL,
    max_amps bigint,
    fallback_amps bigint NOT NULL,
    updated_at timestamp with time zone NOT NULL
);
CREATE TABLE public.nodes (
    id text NOT NULL,
    host text NOT NULL,
    started_at timestamp with time zone NOT NULL,
    heard_at timestamp with time zone NOT NULL
);
CREATE TABLE public.outbox (
    id bigint NOT NULL,
    destination text NOT NULL,
    topic text NOT NULL,
    kind text NOT NULL,
    body text,
    created_at timestamp with time zone NOT NULL,
    attempts integer NOT NULL,
    refused boolean NOT NULL,
    error text,
    due_at timestamp with time zone,
    owner text
);
CREATE SEQUENCE public.outbox_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.outbox_id_seq OWNED BY public.outbox.id;
CREATE TABLE public.partner_invitations (
    digest text NOT NULL,
    may_register boolean NOT NULL,
    party text,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.partner_polls (
    partner text NOT NULL,
    module text NOT NULL,
    polled_at timestamp with time zone NOT NULL,
    full_at timestamp with time zone NOT NULL
);
CREATE TABLE public.partner_reservations (
    session text NOT NULL,
    partner text NOT NULL,
    their_id text NOT NULL,
    reservation bigint,
    token text NOT NULL,
    location_id text NOT NULL,
    station_id text NOT NULL,
    evse integer NOT NULL,
    response_url text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.partner_sessions (
    number bigint NOT NULL,
    partner text NOT NULL,
    id text NOT NULL,
    session_id bigint,
    body text,
    vid text,
    profiled boolean NOT NULL,
    last_updated timestamp with time zone NOT NULL
);
CREATE SEQUENCE public.partner_sessions_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.partner_sessions_number_seq OWNED BY public.partner_sessions.number;
CREATE TABLE public.partner_tokens (
    key text NOT NULL,
    partner text NOT NULL,
    party text NOT NULL,
    type text NOT NULL,
    valid boolean NOT NULL,
    body text NOT NULL,
    changed_at timestamp with time zone NOT NULL,
    seen_at timestamp with time zone NOT NULL
);
CREATE TABLE public.partner_vehicles (
    vid text NOT NULL,
    partner text NOT NULL,
    party text NOT NULL,
    contract text NOT NULL,
    status text NOT NULL,
    granted_at timestamp with time zone,
    changed_at timestamp with time zone NOT NULL,
    seen_at timestamp with time zone NOT NULL
);
CREATE TABLE public.partners (
    id text NOT NULL,
    name text NOT NULL,
    parties text NOT NULL,
    versions_url text NOT NULL,
    token text,
    their_token_digest text,
    plain_token boolean NOT NULL,
    endpoints text NOT NULL,
    switches text NOT NULL,
    settings_digest text,
    connected_at timestamp with time zone NOT NULL,
    discovered_at timestamp with time zone,
    revision integer NOT NULL
);
CREATE TABLE public.payment_demo_checkouts (
    id text NOT NULL,
    amount bigint NOT NULL,
    currency text NOT NULL,
    status text NOT NULL
);
CREATE TABLE public.payment_displays (
    station_id text NOT NULL,
    status text NOT NULL,
    detail text,
    salt text NOT NULL,
    rotated_at timestamp with time zone NOT NULL,
    shown text NOT NULL,
    applied text
);
CREATE TABLE public.payment_holds (
    station_id text NOT NULL,
    evse integer NOT NULL,
    since timestamp with time zone NOT NULL,
    until timestamp with time zone NOT NULL
);
CREATE TABLE public.payment_refunds (
    id text NOT NULL,
    payment_id text NOT NULL,
    key text NOT NULL,
    amount bigint NOT NULL,
    status text NOT NULL,
    note text,
    by text NOT NULL,
    error text,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.payments (
    id text NOT NULL,
    link_hash text NOT NULL,
    station_id text NOT NULL,
    evse integer NOT NULL,
    provider text NOT NULL,
    currency text NOT NULL,
    tariff text NOT NULL,
    token text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    due_at timestamp with time zone,
    state text NOT NULL,
    reason text,
    error text,
    max_energy_wh integer,
    max_seconds integer,
    reserve bigint NOT NULL,
    checkout text,
    checkout_url text,
    reservation text,
    reserved_at timestamp with time zone,
    start_sent boolean NOT NULL,
    stop_wanted boolean NOT NULL,
    session_id bigint,
    cost bigint,
    to_capture bigint NOT NULL,
    captured bigint NOT NULL,
    refunded bigint NOT NULL,
    corrected bigint NOT NULL
);
CREATE TABLE public.published_evses (
    uid text NOT NULL,
    location_id text NOT NULL,
    station_id text NOT NULL,
    evse integer NOT NULL,
    status text NOT NULL,
    body text NOT NULL,
    described_at timestamp with time zone NOT NULL,
    last_updated timestamp with time zone NOT NULL
);
CREATE TABLE public.published_locations (
    number bigint NOT NULL,
    key text NOT NULL,
    location_id text NOT NULL,
    body text NOT NULL,
    last_updated timestamp with time zone NOT NULL
);
CREATE SEQUENCE public.published_locations_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.published_locations_number_seq OWNED BY public.published_locations.number;
CREATE TABLE public.readings (
    id bigint NOT NULL,
    station_id text NOT NULL,
    evse integer NOT NULL,
    key bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    body text NOT NULL
);
CREATE SEQUENCE public.readings_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.readings_id_seq OWNED BY public.readings.id;
CREATE TABLE public.refusals (
    station_id text NOT NULL,
    address text NOT NULL,
    reason text NOT NULL,
    count bigint NOT NULL,
    first_at timestamp with time zone NOT NULL,
    last_at timestamp with time zone NOT NULL
);
CREATE TABLE public.remote_starts (
    id bigint NOT NULL,
    station_id text NOT NULL,
    evse integer,
    key text NOT NULL,
    payer text,
    limits text NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    session_id bigint
);
CREATE SEQUENCE public.remote_starts_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.remote_starts_id_seq OWNED BY public.remote_starts.id;
CREATE TABLE public.repairs (
    station_id text NOT NULL,
    action text NOT NULL,
    repair text NOT NULL,
    count bigint NOT NULL,
    last_at timestamp with time zone NOT NULL
);
CREATE TABLE public.reservations (
    id bigint NOT NULL,
    number bigint,
    station_id text NOT NULL,
    evse integer,
    token text NOT NULL,
    tag text NOT NULL,
    payer text,
    by text NOT NULL,
    status text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    ended_at timestamp with time zone,
    ended_by text,
    remote_start bigint,
    session_id bigint,
    tariff text,
    location text,
    cdr_id text
);
CREATE SEQUENCE public.reservations_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.reservations_id_seq OWNED BY public.reservations.id;
CREATE TABLE public.session_totals (
    quarter bigint NOT NULL,
    currency text NOT NULL,
    node text NOT NULL,
    sessions bigint NOT NULL,
    energy_wh bigint NOT NULL,
    excl_vat bigint NOT NULL
);
CREATE TABLE public.sessions (
    id bigint NOT NULL,
    station_id text NOT NULL,
    transaction text NOT NULL,
    start_key bigint,
    status text NOT NULL,
    evse integer,
    connector integer,
    started_at timestamp with time zone NOT NULL,
    ended_at timestamp with time zone,
    heard_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    energy_wh bigint NOT NULL,
    power_w double precision,
    current_a double precision,
    soc double precision,
    state text,
    stop_reason text,
    register bigint,
    read_at timestamp with time zone,
    present boolean NOT NULL,
    closing text,
    key text,
    outcome text,
    payer text,
    paid_at timestamp with time zone,
    likely_payer text,
    method text NOT NULL,
    token text,
    partner text,
    account text,
    contract text,
    decision_id text,
    reservation integer,
    reserved_at timestamp with time zone,
    location_id text,
    tariff_id text,
    terms_id text,
    flags text NOT NULL,
    billing text NOT NULL,
    review_due_at timestamp with time zone,
    reviews text NOT NULL,
    excl_vat bigint,
    incl_vat bigint,
    currency text,
    cdr_id text,
    sealed boolean NOT NULL
);
CREATE SEQUENCE public.sessions_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.sessions_id_seq OWNED BY public.sessions.id;
CREATE TABLE public.setting_templates (
    rank integer NOT NULL,
    target text NOT NULL,
    key text NOT NULL,
    name text NOT NULL,
    value text NOT NULL,
    normal text NOT NULL
);
CREATE TABLE public.sign_in_tries (
    id bigint NOT NULL,
    name text NOT NULL,
    address text NOT NULL,
    at timestamp with time zone NOT NULL
);
CREATE SEQUENCE public.sign_in_tries_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.sign_in_tries_id_seq OWNED BY public.sign_in_tries.id;
CREATE TABLE public.sign_ins (
    digest text NOT NULL,
    user_name text NOT NULL,
    time_zone text NOT NULL,
    started_at timestamp with time zone NOT NULL,
    active_at timestamp with time zone NOT NULL
);
CREATE TABLE public.station_certificates (
    fingerprint text NOT NULL,
    station_id text NOT NULL,
    name text NOT NULL,
    pem text NOT NULL,
    ours boolean NOT NULL,
    standing text NOT NULL,
    added_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.station_credentials (
    station_id text NOT NULL,
    reached integer NOT NULL,
    sent_passwords text NOT NULL,
    password_changed_at timestamp with time zone,
    certificate_name text,
    certificate_asked_at timestamp with time zone,
    certificate_problem text
);
CREATE TABLE public.station_profiles (
    station_id text NOT NULL,
    id bigint NOT NULL,
    evse bigint NOT NULL,
    purpose text NOT NULL,
    stack_level bigint NOT NULL,
    by text NOT NULL,
    profile text NOT NULL,
    at timestamp with time zone NOT NULL
);
CREATE TABLE public.station_reports (
    id bigint NOT NULL,
    station_id text NOT NULL,
    kind text NOT NULL,
    action text NOT NULL,
    summary text,
    command bigint,
    payload text NOT NULL,
    key text,
    at timestamp with time zone NOT NULL
);
CREATE SEQUENCE public.station_reports_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.station_reports_id_seq OWNED BY public.station_reports.id;
CREATE TABLE public.station_settings (
    station_id text NOT NULL,
    key text NOT NULL,
    name text NOT NULL,
    value text,
    normal text,
    readonly boolean,
    details text,
    last_change text,
    at timestamp with time zone NOT NULL
);
CREATE TABLE public.stations (
    id text NOT NULL,
    admitted boolean NOT NULL,
    name text,
    location_id text,
    tariff_id text,
    "group" text,
    free_vend boolean NOT NULL,
    web_payment boolean NOT NULL,
    priority integer NOT NULL,
    security_profile integer,
    password_hash text,
    evses text NOT NULL,
    nameplate text,
    protocol text,
    node text,
    epoch bigint NOT NULL,
    traced bigint NOT NULL,
    pending_reports integer NOT NULL,
    booted_at timestamp with time zone,
    last_seen_at timestamp with time zone,
    updated_at timestamp with time zone NOT NULL
);
CREATE TABLE public.store_revision (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.tariffs (
    id text NOT NULL,
    document text NOT NULL,
    updated_at timestamp with time zone NOT NULL
);
CREATE TABLE public.terms (
    id text NOT NULL,
    tariff text,
    location text
);
CREATE TABLE public.traces (
    station_id text NOT NULL,
    slot integer NOT NULL,
    number bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    frames text NOT NULL
);
CREATE TABLE public.users (
    name text NOT NULL,
    role text NOT NULL,
    password_hash text NOT NULL,
    first_password boolean NOT NULL,
    created_at timestamp with time zone NOT NULL,
    signed_in_at timestamp with time zone
);
CREATE TABLE public.vehicles (
    id text NOT NULL,
    status text NOT NULL,
    account text,
    label text,
    card text,
    mark text,
    last_station text,
    last_seen_at timestamp with time zone,
    granted_at timestamp with time zone,
    updated_at timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.audit ALTER COLUMN id SET DEFAULT nextval('public.audit_id_seq'::regclass);
ALTER TABLE ONLY public.cdrs ALTER COLUMN number SET DEFAULT nextval('public.cdrs_number_seq'::regclass);
ALTER TABLE ONLY public.commands ALTER COLUMN id SET DEFAULT nextval('public.commands_id_seq'::regclass);
ALTER TABLE ONLY public.connector_history ALTER COLUMN id SET DEFAULT nextval('public.connector_history_id_seq'::regclass);
ALTER TABLE ONLY public.facts ALTER COLUMN id SET DEFAULT nextval('public.facts_id_seq'::regclass);
ALTER TABLE ONLY public.hub_cdrs ALTER COLUMN number SET DEFAULT nextval('public.hub_cdrs_number_seq'::regclass);
ALTER TABLE ONLY public.hub_unpublished ALTER COLUMN id SET DEFAULT nextval('public.hub_unpublished_id_seq'::regclass);
ALTER TABLE ONLY public.outbox ALTER COLUMN id SET DEFAULT nextval('public.outbox_id_seq'::regclass);
ALTER TABLE ONLY public.partner_sessions ALTER COLUMN number SET DEFAULT nextval('public.partner_sessions_number_seq'::regclass);
ALTER TABLE ONLY public.published_locations ALTER COLUMN number SET DEFAULT nextval('public.published_locations_number_seq'::regclass);
ALTER TABLE ONLY public.readings ALTER COLUMN id SET DEFAULT nextval('public.readings_id_seq'::regclass);
ALTER TABLE ONLY public.remote_starts ALTER COLUMN id SET DEFAULT nextval('public.remote_starts_id_seq'::regclass);
ALTER TABLE ONLY public.reservations ALTER COLUMN id SET DEFAULT nextval('public.reservations_id_seq'::regclass);
ALTER TABLE ONLY public.sessions ALTER COLUMN id SET DEFAULT nextval('public.sessions_id_seq'::regclass);
ALTER TABLE ONLY public.sign_in_tries ALTER COLUMN id SET DEFAULT nextval('public.sign_in_tries_id_seq'::regclass);
ALTER TABLE ONLY public.station_reports ALTER COLUMN id SET DEFAULT nextval('public.station_reports_id_seq'::regclass);
INSERT INTO public.accounts VALUES ('north', 'North depot', 'north@example.org', 'Pays monthly', false, '2026-12-31 11:56:35.057525+00');
INSERT INTO public.accounts VALUES ('south', 'South depot', NULL, NULL, false, '2026-12-31 11:56:35.065319+00');
INSERT INTO public.api_keys VALUES ('reports', '3fdc61491be72da71829062b501227ea9b91d7b4f16ddbdcbf24ce9b0212b278', 'read_only', '2026-12-31 11:56:35.245843+00', NULL, NULL);
INSERT INTO public.audit VALUES (1, '2026-12-31 11:56:34.924984+00', 'main key', 'PUT /locations/{id}', 'locations/YARD', 'done', '{"name":"…","address":"…","city":"…","country":"NLD","coordinates":{"latitude":"…","longitude":"…"},"time_zone":"Europe/Amsterdam","postal_code":"…","parking_type":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (2, '2026-12-31 11:56:34.946681+00', 'main key', 'PUT /locations/{id}', 'locations/DEPOT', 'done', '{"name":"…","max_amps":40,"fallback_amps":6,"address":"…","city":"…","country":"NLD","coordinates":{"latitude":"…","longitude":"…"},"time_zone":"Europe/Amsterdam","postal_code":"…","parking_type":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (3, '2026-12-31 11:56:35.018203+00', 'main key', 'PUT /locations/{id}/overrides/works', 'locations/DEPOT', 'done', '{"max_amps":20,"ends_at":"2026-12-31T14:56:34.952Z","repeat":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (4, '2026-12-31 11:56:35.044197+00', 'main key', 'PUT /tariffs/{id}', 'tariffs/DAY', 'done', '{"currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":25,"step_size":1}],"restrictions":{"reservation":"…"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":25,"step_size":1}]}]}', '127.0.0.1');
INSERT INTO public.audit VALUES (5, '2026-12-31 11:56:35.050819+00', 'main key', 'PUT /tariffs/{id}', 'tariffs/TIME', 'done', '{"currency":"EUR","elements":[{"price_components":[{"type":"TIME","price":"6","step_size":1},{"type":"PARKING_TIME","price":"6","step_size":1}]}]}', '127.0.0.1');
INSERT INTO public.audit VALUES (6, '2026-12-31 11:56:35.060673+00', 'main key', 'PUT /accounts/{id}', 'accounts/north', 'done', '{"name":"…","email":"…","note":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (7, '2026-12-31 11:56:35.066243+00', 'main key', 'PUT /accounts/{id}', 'accounts/south', 'done', '{"name":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (8, '2026-12-31 11:56:35.078945+00', 'main key', 'PUT /tokens/{uid}', 'tokens/CARD16', 'done', '{"account":"…","label":"…","group":"…","priority":2}', '127.0.0.1');
INSERT INTO public.audit VALUES (9, '2026-12-31 11:56:35.09407+00', 'main key', 'PUT /tokens/{uid}', 'tokens/CARD201', 'done', '{"account":"…","label":"…","group":"…","priority":2}', '127.0.0.1');
INSERT INTO public.audit VALUES (10, '2026-12-31 11:56:35.111595+00', 'main key', 'PUT /tokens/{uid}', 'tokens/MOVED', 'done', '{"account":"…","label":"…","group":"…","priority":2}', '127.0.0.1');
INSERT INTO public.audit VALUES (11, '2026-12-31 11:56:35.126012+00', 'main key', 'PUT /tokens/{uid}', 'tokens/REMOVED', 'done', '{"account":"…","label":"…","group":"…","priority":2}', '127.0.0.1');
INSERT INTO public.audit VALUES (12, '2026-12-31 11:56:35.143822+00', 'main key', 'PUT /tokens/{uid}', 'tokens/REVOKED', 'done', '{"account":"…","label":"…","group":"…","priority":2}', '127.0.0.1');
INSERT INTO public.audit VALUES (13, '2026-12-31 11:56:35.156683+00', 'main key', 'PUT /tokens/{uid}', 'tokens/REMOTE', 'done', '{"account":"…","label":"…","group":"…","priority":2}', '127.0.0.1');
INSERT INTO public.audit VALUES (14, '2026-12-31 11:56:35.170303+00', 'main key', 'PUT /tokens/{uid}', 'tokens/RESERVER', 'done', '{"account":"…","label":"…","group":"…","priority":2}', '127.0.0.1');
INSERT INTO public.audit VALUES (15, '2026-12-31 11:56:35.189916+00', 'main key', 'PUT /tokens/{uid}', 'tokens/ONE-HOUR', 'done', '{"account":"…","limits":{"seconds":3600,"energy_wh":50000}}', '127.0.0.1');
INSERT INTO public.audit VALUES (16, '2026-12-31 11:56:35.204061+00', 'main key', 'PUT /tokens/{uid}', 'tokens/FIVE-EURO', 'done', '{"account":"…","limits":{"cost":"…"},"locations":["YARD"],"max_sessions":1}', '127.0.0.1');
INSERT INTO public.audit VALUES (17, '2026-12-31 11:56:35.224941+00', 'main key', 'POST /vehicles', 'vehicles', 'done', '{"mac":"…","account":"…","label":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (18, '2026-12-31 11:56:35.251939+00', 'main key', 'POST /keys', 'keys/reports', 'done', '{"role":"read_only","expires_at":null}', '127.0.0.1');
INSERT INTO public.audit VALUES (19, '2026-12-31 11:56:35.32878+00', 'main key', 'POST /users', 'users', 'done', '{"name":"…","role":"support","password":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (20, '2026-12-31 11:56:35.375339+00', 'desk', 'sign-in', NULL, 'done', '{}', '127.0.0.1');
INSERT INTO public.audit VALUES (21, '2026-12-31 11:56:35.502596+00', 'unknown user', 'sign-in', NULL, 'refused', '{}', '127.0.0.1');
INSERT INTO public.audit VALUES (22, '2026-12-31 11:56:35.551212+00', 'main key', 'PUT /stations/{id}', 'stations/CP16', 'done', '{"location_id":"YARD","tariff_id":"DAY","evses":[{"id":1,"evse_id":"NL*ONE*ECP16*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":2,"evse_id":"NL*ONE*ECP16*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":3,"evse_id":"NL*ONE*ECP16*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":4,"evse_id":"NL*ONE*ECP16*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]}],"password":null}', '127.0.0.1');
INSERT INTO public.audit VALUES (23, '2026-12-31 11:56:35.753667+00', 'main key', 'POST /sessions/{id}/correct', 'sessions/3', 'done', '{"energy_wh":7000,"note":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (24, '2026-12-31 11:56:35.832979+00', 'main key', 'PUT /stations/{id}', 'stations/CP201', 'done', '{"location_id":"YARD","tariff_id":"DAY","evses":[{"id":1,"evse_id":"NL*ONE*ECP201*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":2,"evse_id":"NL*ONE*ECP201*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":3,"evse_id":"NL*ONE*ECP201*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":4,"evse_id":"NL*ONE*ECP201*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]}],"password":null}', '127.0.0.1');
INSERT INTO public.audit VALUES (25, '2026-12-31 11:56:36.017046+00', 'main key', 'POST /sessions/{id}/correct', 'sessions/8', 'done', '{"energy_wh":7000,"note":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (26, '2026-12-31 11:56:40.448123+00', 'main key', 'POST /stations/{id}/commands/reserve', 'stations/CP16', 'done', '{"token":"…","evse":4,"expires_at":"2026-12-31T12:06:40.417Z"}', '127.0.0.1');
INSERT INTO public.audit VALUES (27, '2026-12-31 11:56:40.470757+00', 'main key', 'POST /stations/{id}/commands/cancel-reservation', 'stations/CP16', 'done', '{"reservation":1}', '127.0.0.1');
INSERT INTO public.audit VALUES (28, '2026-12-31 11:56:40.482301+00', 'main key', 'PATCH /tokens/{uid}', 'tokens/MOVED', 'done', '{"account":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (29, '2026-12-31 11:56:40.502408+00', 'main key', 'DELETE /tokens/{uid}', 'tokens/REMOVED', 'done', '{}', '127.0.0.1');
INSERT INTO public.audit VALUES (30, '2026-12-31 11:56:40.583284+00', 'main key', 'POST /stations/{id}/commands/send-local-list', 'stations/CP16', 'done', '{}', '127.0.0.1');
INSERT INTO public.audit VALUES (31, '2026-12-31 11:56:40.603399+00', 'main key', 'POST /stations/{id}/commands/reserve', 'stations/CP16', 'done', '{"token":"…","evse":3,"expires_at":"2026-12-31T13:26:40.585Z"}', '127.0.0.1');
INSERT INTO public.audit VALUES (32, '2026-12-31 11:56:40.618636+00', 'main key', 'POST /stations/{id}/commands/start', 'stations/CP16', 'done', '{"token":"…","evse":2,"limits":{"energy_wh":2000}}', '127.0.0.1');
INSERT INTO public.audit VALUES (33, '2026-12-31 11:56:40.640823+00', 'main key', 'POST /stations/{id}/commands/send-local-list', 'stations/CP201', 'done', '{}', '127.0.0.1');
INSERT INTO public.audit VALUES (34, '2026-12-31 11:56:40.661466+00', 'main key', 'POST /stations/{id}/commands/reserve', 'stations/CP201', 'done', '{"token":"…","evse":3,"expires_at":"2026-12-31T13:26:40.642Z"}', '127.0.0.1');
INSERT INTO public.audit VALUES (35, '2026-12-31 11:56:40.672618+00', 'main key', 'POST /stations/{id}/commands/start', 'stations/CP201', 'done', '{"token":"…","evse":2,"limits":{"energy_wh":2000}}', '127.0.0.1');
INSERT INTO public.audit VALUES (36, '2026-12-31 11:56:40.688072+00', 'main key', 'POST /stations/{id}/commands/set-settings', 'stations/CP16', 'done', '{"values":{"HeartbeatInterval":"…"}}', '127.0.0.1');
INSERT INTO public.audit VALUES (37, '2026-12-31 11:56:40.700906+00', 'main key', 'POST /stations/{id}/commands/set-profile', 'stations/CP16', 'done', '{"profile":{"id":7,"purpose":"default","unit":"A","steps":[{"start":0,"limit":16}]}}', '127.0.0.1');
INSERT INTO public.audit VALUES (38, '2026-12-31 11:56:40.715505+00', 'main key', 'POST /firmware', 'firmware', 'done', '{}', '127.0.0.1');
INSERT INTO public.audit VALUES (39, '2026-12-31 11:56:40.727869+00', 'main key', 'POST /stations/{id}/commands/update-firmware', 'stations/CP16', 'done', '{"file":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (40, '2026-12-31 11:56:40.744394+00', 'main key', 'POST /stations/{id}/commands/get-log', 'stations/CP16', 'done', '{}', '127.0.0.1');
INSERT INTO public.audit VALUES (41, '2026-12-31 11:56:40.768065+00', 'main key', 'PUT /stations/{id}', 'stations/LIMITS', 'done', '{"location_id":"YARD","tariff_id":"TIME","evses":[{"id":1,"evse_id":"NL*ONE*ELIMITS*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":2,"evse_id":"NL*ONE*ELIMITS*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":3,"evse_id":"NL*ONE*ELIMITS*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":4,"evse_id":"NL*ONE*ELIMITS*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]}],"password":null}', '127.0.0.1');
INSERT INTO public.audit VALUES (42, '2026-12-31 11:56:40.842925+00', 'main key', 'PUT /stations/{id}', 'stations/UNPRICED', 'done', '{"location_id":"YARD","tariff_id":null,"evses":[{"id":1,"evse_id":"NL*ONE*EUNPRICED*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":2,"evse_id":"NL*ONE*EUNPRICED*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":3,"evse_id":"NL*ONE*EUNPRICED*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":4,"evse_id":"NL*ONE*EUNPRICED*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]}],"password":null}', '127.0.0.1');
INSERT INTO public.audit VALUES (43, '2026-12-31 11:56:40.900797+00', 'main key', 'PUT /stations/{id}', 'stations/SECURE', 'done', '{"location_id":"YARD","tariff_id":"DAY","evses":[{"id":1,"evse_id":"NL*ONE*ESECURE*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":2,"evse_id":"NL*ONE*ESECURE*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":3,"evse_id":"NL*ONE*ESECURE*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":4,"evse_id":"NL*ONE*ESECURE*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]}],"password":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (44, '2026-12-31 11:56:40.932904+00', 'main key', 'POST /stations/{id}/security/password', 'stations/SECURE', 'done', '{}', '127.0.0.1');
INSERT INTO public.audit VALUES (45, '2026-12-31 11:56:40.991452+00', 'main key', 'PUT /stations/{id}', 'stations/PAY', 'done', '{"location_id":"YARD","tariff_id":"DAY","evses":[{"id":1,"evse_id":"NL*ONE*EPAY*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":2,"evse_id":"NL*ONE*EPAY*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":3,"evse_id":"NL*ONE*EPAY*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":4,"evse_id":"NL*ONE*EPAY*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]}],"password":null,"web_payment":true}', '127.0.0.1');
INSERT INTO public.audit VALUES (46, '2026-12-31 11:56:41.093958+00', 'main key', 'PUT /stations/{id}', 'stations/QR', 'done', '{"location_id":"YARD","tariff_id":"DAY","evses":[{"id":1,"evse_id":"NL*ONE*EQR*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":2,"evse_id":"NL*ONE*EQR*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":3,"evse_id":"NL*ONE*EQR*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":4,"evse_id":"NL*ONE*EQR*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]}],"password":null,"web_payment":true}', '127.0.0.1');
INSERT INTO public.audit VALUES (47, '2026-12-31 11:56:41.451505+00', 'main key', 'POST /payments/{id}/refunds', 'payments/JQQS-HLYK-PQGJ', 'done', '{"amount":"1","note":"…","key":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (48, '2026-12-31 11:56:41.778589+00', 'main key', 'PUT /stations/{id}', 'stations/ROAMING', 'done', '{"location_id":"DEPOT","tariff_id":"DAY","evses":[{"id":1,"evse_id":"NL*ONE*EROAMING*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":2,"evse_id":"NL*ONE*EROAMING*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":3,"evse_id":"NL*ONE*EROAMING*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":4,"evse_id":"NL*ONE*EROAMING*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]}],"password":null}', '127.0.0.1');
INSERT INTO public.audit VALUES (49, '2026-12-31 11:56:41.949684+00', 'main key', 'POST /partners', 'partners', 'done', '{"versions_url":"…","token":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (50, '2026-12-31 11:56:42.878559+00', 'main key', 'POST /partners/invitations', 'partners/invitations', 'done', '{}', '127.0.0.1');
INSERT INTO public.audit VALUES (51, '2026-12-31 11:56:43.48442+00', 'main key', 'PUT /stations/{id}', 'stations/VISITED', 'done', '{"location_id":"YARD","tariff_id":"DAY","evses":[{"id":1,"evse_id":"NL*ONE*EVISITED*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":2,"evse_id":"NL*ONE*EVISITED*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":3,"evse_id":"NL*ONE*EVISITED*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]},{"id":4,"evse_id":"NL*ONE*EVISITED*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32}]}],"password":null}', '127.0.0.1');
INSERT INTO public.audit VALUES (52, '2026-12-31 11:56:43.537497+00', 'main key', 'PUT /tokens/{uid}', 'tokens/CONTESTED', 'done', '{}', '127.0.0.1');
INSERT INTO public.audit VALUES (53, '2026-12-31 11:56:44.09385+00', 'main key', 'POST /stations/{id}/commands/cancel-reservation', 'stations/ROAMING', 'done', '{"reservation":5}', '127.0.0.1');
INSERT INTO public.audit VALUES (54, '2026-12-31 11:56:44.101709+00', 'main key', 'PUT /tariffs/{id}', 'tariffs/NIGHT', 'done', '{"currency":"EUR","elements":[{"price_components":[{"type":"ENERGY","price":"0.40","vat":25,"step_size":1}]}]}', '127.0.0.1');
INSERT INTO public.audit VALUES (55, '2026-12-31 11:56:44.124898+00', 'main key', 'PATCH /stations/{id}', 'stations/ROAMING', 'done', '{"tariff_id":"NIGHT"}', '127.0.0.1');
INSERT INTO public.audit VALUES (56, '2026-12-31 11:56:44.191203+00', 'main key', 'PATCH /tokens/{uid}', 'tokens/REVOKED', 'done', '{"status":"blocked"}', '127.0.0.1');
INSERT INTO public.audit VALUES (57, '2026-12-31 11:56:44.207519+00', 'main key', 'PUT /tokens/{uid}', 'tokens/LATE', 'done', '{"account":"…"}', '127.0.0.1');
INSERT INTO public.audit VALUES (58, '2026-12-31 11:56:44.228813+00', 'main key', 'PUT /templates/{scope}/CP16', 'templates/station', 'done', '{"values":{"MeterValueSampleInterval":"…"}}', '127.0.0.1');
INSERT INTO public.audit VALUES (59, '2026-12-31 11:56:44.313384+00', 'main key', 'POST /stations/{id}/web-payment/rotate', 'stations/QR', 'done', '{}', '127.0.0.1');
INSERT INTO public.cards VALUES ('CARD16', 'active', 'north', NULL, 'Card16', 'vans', '[]', NULL, 2, '{"energy_wh":null,"seconds":null,"cost":null}', false, '2026-12-31 11:56:35.069917+00');
INSERT INTO public.cards VALUES ('CARD201', 'active', 'north', NULL, 'Card201', 'vans', '[]', NULL, 2, '{"energy_wh":null,"seconds":null,"cost":null}', false, '2026-12-31 11:56:35.08499+00');
INSERT INTO public.cards VALUES ('REMOTE', 'active', 'north', NULL, 'Remote', 'vans', '[]', NULL, 2, '{"energy_wh":null,"seconds":null,"cost":null}', false, '2026-12-31 11:56:35.149181+00');
INSERT INTO public.cards VALUES ('RESERVER', 'active', 'north', NULL, 'Reserver', 'vans', '[]', NULL, 2, '{"energy_wh":null,"seconds":null,"cost":null}', false, '2026-12-31 11:56:35.165135+00');
INSERT INTO public.cards VALUES ('ONE-HOUR', 'active', 'south', NULL, NULL, NULL, '[]', NULL, 0, '{"energy_wh":50000,"seconds":3600,"cost":null}', false, '2026-12-31 11:56:35.17896+00');
INSERT INTO public.cards VALUES ('FIVE-EURO', 'active', 'south', NULL, NULL, NULL, '["YARD"]', 1, 0, '{"energy_wh":null,"seconds":null,"cost":"5"}', false, '2026-12-31 11:56:35.198346+00');
INSERT INTO public.cards VALUES ('MOVED', 'active', 'south', NULL, 'Moved', 'vans', '[]', NULL, 2, '{"energy_wh":null,"seconds":null,"cost":null}', false, '2026-12-31 11:56:40.476968+00');
INSERT INTO public.cards VALUES ('CONTESTED', 'active', NULL, NULL, NULL, NULL, '[]', NULL, 0, '{"energy_wh":null,"seconds":null,"cost":null}', false, '2026-12-31 11:56:43.522289+00');
INSERT INTO public.cards VALUES ('REVOKED', 'blocked', 'north', NULL, 'Revoked', 'vans', '[]', NULL, 2, '{"energy_wh":null,"seconds":null,"cost":null}', false, '2026-12-31 11:56:44.182459+00');
INSERT INTO public.cards VALUES ('LATE', 'active', 'south', NULL, NULL, NULL, '[]', NULL, 0, '{"energy_wh":null,"seconds":null,"cost":null}', false, '2026-12-31 11:56:44.199151+00');
INSERT INTO public.cdrs VALUES (1, '0d03c82b-a059-4aad-b29d-06b8fc36b5d5', 1, 'CP16', 'YARD', 'own', NULL, 'north', '2026-12-31 11:26:35+00', '2026-12-31 11:56:35+00', '2026-12-31 11:56:35.631168+00', 5000000, 20000, 25000, 'EUR', NULL, '{"id":"0d03c82b-a059-4aad-b29d-06b8fc36b5d5","session_id":1,"station_id":"CP16","evse":{"id":1,"evse_id":"NL*ONE*ECP16*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:35Z","ended_at":"2026-12-31T11:56:35Z","energy_wh":"5000.000","cost":{"excl_vat":"2.0000","incl_vat":"2.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:35Z","end_date_time":"2026-12-31T11:56:35Z","total_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"total_energy":"5.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"lines":[{"type":"ENERGY","volume":"5.0000","billed_volume":"5.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"2.0000","incl_vat":"2.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:35Z","dimensions":[{"type":"ENERGY","volume":"5.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:35.631168Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (2, '8a5df12b-a82d-4b1b-b8a1-075d4b24bcce', 2, 'CP16', 'YARD', 'own', NULL, 'north', '2026-12-31 11:56:15+00', '2026-12-31 11:56:35+00', '2026-12-31 11:56:35.680967+00', 200000, 800, 1000, 'EUR', NULL, '{"id":"8a5df12b-a82d-4b1b-b8a1-075d4b24bcce","session_id":2,"station_id":"CP16","evse":{"id":4,"evse_id":"NL*ONE*ECP16*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"autocharge","token":"fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":null,"priority":0,"max_sessions":1,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:56:15Z","ended_at":"2026-12-31T11:56:35Z","energy_wh":"200.000","cost":{"excl_vat":"0.0800","incl_vat":"0.1000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:56:15Z","end_date_time":"2026-12-31T11:56:35Z","total_cost":{"excl_vat":"0.0800","incl_vat":"0.1000"},"total_energy":"0.2000","total_time":"0.0056","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"0.0800","incl_vat":"0.1000"},"lines":[{"type":"ENERGY","volume":"0.2000","billed_volume":"0.2000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"0.0800","incl_vat":"0.1000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:56:15Z","dimensions":[{"type":"ENERGY","volume":"0.2000"},{"type":"TIME","volume":"0.0056"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:35.680967Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (3, 'c0632c36-c975-463b-ba41-4136ad59a6d1', 3, 'CP16', 'YARD', 'own', NULL, 'north', '2026-12-31 11:26:35+00', '2026-12-31 11:56:35+00', '2026-12-31 11:56:35.714363+00', 9000000, 36000, 45000, 'EUR', NULL, '{"id":"c0632c36-c975-463b-ba41-4136ad59a6d1","session_id":3,"station_id":"CP16","evse":{"id":2,"evse_id":"NL*ONE*ECP16*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:35Z","ended_at":"2026-12-31T11:56:35Z","energy_wh":"9000.000","cost":{"excl_vat":"3.6000","incl_vat":"4.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:35Z","end_date_time":"2026-12-31T11:56:35Z","total_cost":{"excl_vat":"3.6000","incl_vat":"4.5000"},"total_energy":"9.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"3.6000","incl_vat":"4.5000"},"lines":[{"type":"ENERGY","volume":"9.0000","billed_volume":"9.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"3.6000","incl_vat":"4.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:35Z","dimensions":[{"type":"ENERGY","volume":"9.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:35.714363Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (4, 'c0632c36-c975-463b-ba41-4136ad59a6d1-C', 3, 'CP16', 'YARD', 'own', NULL, 'north', '2026-12-31 11:26:35+00', '2026-12-31 11:56:35+00', '2026-12-31 11:56:35.741619+00', -9000000, -36000, -45000, 'EUR', 'c0632c36-c975-463b-ba41-4136ad59a6d1', '{"id":"c0632c36-c975-463b-ba41-4136ad59a6d1-C","session_id":3,"station_id":"CP16","evse":{"id":2,"evse_id":"NL*ONE*ECP16*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:35Z","ended_at":"2026-12-31T11:56:35Z","energy_wh":"-9000.000","cost":{"excl_vat":"-3.6000","incl_vat":"-4.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:35Z","end_date_time":"2026-12-31T11:56:35Z","total_cost":{"excl_vat":"3.6000","incl_vat":"4.5000"},"total_energy":"9.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"3.6000","incl_vat":"4.5000"},"lines":[{"type":"ENERGY","volume":"9.0000","billed_volume":"9.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"3.6000","incl_vat":"4.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:35Z","dimensions":[{"type":"ENERGY","volume":"9.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:35.741619Z","signed":[],"credits":"c0632c36-c975-463b-ba41-4136ad59a6d1"}');
INSERT INTO public.cdrs VALUES (5, '9a407374-299a-4a03-840e-bae21afa69ea', 3, 'CP16', 'YARD', 'own', NULL, 'north', '2026-12-31 11:26:35+00', '2026-12-31 11:56:35+00', '2026-12-31 11:56:35.741917+00', 7000000, 28000, 35000, 'EUR', NULL, '{"id":"9a407374-299a-4a03-840e-bae21afa69ea","session_id":3,"station_id":"CP16","evse":{"id":2,"evse_id":"NL*ONE*ECP16*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:35Z","ended_at":"2026-12-31T11:56:35Z","energy_wh":"7000","cost":{"excl_vat":"2.8000","incl_vat":"3.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:35Z","end_date_time":"2026-12-31T11:56:35Z","total_cost":{"excl_vat":"2.8000","incl_vat":"3.5000"},"total_energy":"7.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"2.8000","incl_vat":"3.5000"},"lines":[{"type":"ENERGY","volume":"7.0000","billed_volume":"7.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"2.8000","incl_vat":"3.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:35Z","dimensions":[{"type":"ENERGY","volume":"7.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:35.741917Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (6, 'bd36dc5e-08e5-47db-bf8e-81ca46423e77', 6, 'CP201', 'YARD', 'own', NULL, 'north', '2026-12-31 11:26:35+00', '2026-12-31 11:56:35+00', '2026-12-31 11:56:35.880404+00', 5000000, 20000, 25000, 'EUR', NULL, '{"id":"bd36dc5e-08e5-47db-bf8e-81ca46423e77","session_id":6,"station_id":"CP201","evse":{"id":1,"evse_id":"NL*ONE*ECP201*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:35Z","ended_at":"2026-12-31T11:56:35Z","energy_wh":"5000.000","cost":{"excl_vat":"2.0000","incl_vat":"2.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:35Z","end_date_time":"2026-12-31T11:56:35Z","total_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"total_energy":"5.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"lines":[{"type":"ENERGY","volume":"5.0000","billed_volume":"5.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"2.0000","incl_vat":"2.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:35Z","dimensions":[{"type":"ENERGY","volume":"5.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:35.880404Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (7, '2b5afe8a-b96b-4776-bff9-b8691efa610e', 7, 'CP201', 'YARD', 'own', NULL, 'north', '2026-12-31 11:56:15+00', '2026-12-31 11:56:35+00', '2026-12-31 11:56:35.932531+00', 200000, 800, 1000, 'EUR', NULL, '{"id":"2b5afe8a-b96b-4776-bff9-b8691efa610e","session_id":7,"station_id":"CP201","evse":{"id":4,"evse_id":"NL*ONE*ECP201*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"autocharge","token":"fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":null,"priority":0,"max_sessions":1,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:56:15Z","ended_at":"2026-12-31T11:56:35Z","energy_wh":"200.000","cost":{"excl_vat":"0.0800","incl_vat":"0.1000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:56:15Z","end_date_time":"2026-12-31T11:56:35Z","total_cost":{"excl_vat":"0.0800","incl_vat":"0.1000"},"total_energy":"0.2000","total_time":"0.0056","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"0.0800","incl_vat":"0.1000"},"lines":[{"type":"ENERGY","volume":"0.2000","billed_volume":"0.2000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"0.0800","incl_vat":"0.1000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:56:15Z","dimensions":[{"type":"ENERGY","volume":"0.2000"},{"type":"TIME","volume":"0.0056"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:35.932531Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (8, 'cdc684b0-cb8a-4a4a-a731-66e0955331d4', 8, 'CP201', 'YARD', 'own', NULL, 'north', '2026-12-31 11:26:35+00', '2026-12-31 11:56:35+00', '2026-12-31 11:56:35.982436+00', 9000000, 36000, 45000, 'EUR', NULL, '{"id":"cdc684b0-cb8a-4a4a-a731-66e0955331d4","session_id":8,"station_id":"CP201","evse":{"id":2,"evse_id":"NL*ONE*ECP201*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:35Z","ended_at":"2026-12-31T11:56:35Z","energy_wh":"9000.000","cost":{"excl_vat":"3.6000","incl_vat":"4.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:35Z","end_date_time":"2026-12-31T11:56:35Z","total_cost":{"excl_vat":"3.6000","incl_vat":"4.5000"},"total_energy":"9.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"3.6000","incl_vat":"4.5000"},"lines":[{"type":"ENERGY","volume":"9.0000","billed_volume":"9.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"3.6000","incl_vat":"4.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:35Z","dimensions":[{"type":"ENERGY","volume":"9.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:35.982436Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (9, 'cdc684b0-cb8a-4a4a-a731-66e0955331d4-C', 8, 'CP201', 'YARD', 'own', NULL, 'north', '2026-12-31 11:26:35+00', '2026-12-31 11:56:35+00', '2026-12-31 11:56:36.006955+00', -9000000, -36000, -45000, 'EUR', 'cdc684b0-cb8a-4a4a-a731-66e0955331d4', '{"id":"cdc684b0-cb8a-4a4a-a731-66e0955331d4-C","session_id":8,"station_id":"CP201","evse":{"id":2,"evse_id":"NL*ONE*ECP201*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:35Z","ended_at":"2026-12-31T11:56:35Z","energy_wh":"-9000.000","cost":{"excl_vat":"-3.6000","incl_vat":"-4.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:35Z","end_date_time":"2026-12-31T11:56:35Z","total_cost":{"excl_vat":"3.6000","incl_vat":"4.5000"},"total_energy":"9.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"3.6000","incl_vat":"4.5000"},"lines":[{"type":"ENERGY","volume":"9.0000","billed_volume":"9.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"3.6000","incl_vat":"4.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:35Z","dimensions":[{"type":"ENERGY","volume":"9.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:36.006955Z","signed":[],"credits":"cdc684b0-cb8a-4a4a-a731-66e0955331d4"}');
INSERT INTO public.cdrs VALUES (10, '7a36d586-3a0d-4cfe-9bab-028de4c8e236', 8, 'CP201', 'YARD', 'own', NULL, 'north', '2026-12-31 11:26:35+00', '2026-12-31 11:56:35+00', '2026-12-31 11:56:36.007179+00', 7000000, 28000, 35000, 'EUR', NULL, '{"id":"7a36d586-3a0d-4cfe-9bab-028de4c8e236","session_id":8,"station_id":"CP201","evse":{"id":2,"evse_id":"NL*ONE*ECP201*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:35Z","ended_at":"2026-12-31T11:56:35Z","energy_wh":"7000","cost":{"excl_vat":"2.8000","incl_vat":"3.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:35Z","end_date_time":"2026-12-31T11:56:35Z","total_cost":{"excl_vat":"2.8000","incl_vat":"3.5000"},"total_energy":"7.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"2.8000","incl_vat":"3.5000"},"lines":[{"type":"ENERGY","volume":"7.0000","billed_volume":"7.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"2.8000","incl_vat":"3.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:35Z","dimensions":[{"type":"ENERGY","volume":"7.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:36.007179Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (11, '2791f252-1807-4c4c-bfee-9d25f88cb35b', 11, 'CP16', 'YARD', 'own', NULL, 'north', '2026-12-31 11:26:40+00', '2026-12-31 11:56:40+00', '2026-12-31 11:56:40.33742+00', 5000000, 20000, 25000, 'EUR', NULL, '{"id":"2791f252-1807-4c4c-bfee-9d25f88cb35b","session_id":11,"station_id":"CP16","evse":{"id":4,"evse_id":"NL*ONE*ECP16*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"MOVED","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:40Z","ended_at":"2026-12-31T11:56:40Z","energy_wh":"5000.000","cost":{"excl_vat":"2.0000","incl_vat":"2.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:40Z","end_date_time":"2026-12-31T11:56:40Z","total_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"total_energy":"5.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"lines":[{"type":"ENERGY","volume":"5.0000","billed_volume":"5.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"2.0000","incl_vat":"2.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:40Z","dimensions":[{"type":"ENERGY","volume":"5.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:40.337420Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (12, 'd8bfb781-70de-4a69-9dd8-3fd0b76994ca', 12, 'CP16', 'YARD', 'own', NULL, 'north', '2026-12-31 11:26:40+00', '2026-12-31 11:56:40+00', '2026-12-31 11:56:40.37041+00', 5000000, 20000, 25000, 'EUR', NULL, '{"id":"d8bfb781-70de-4a69-9dd8-3fd0b76994ca","session_id":12,"station_id":"CP16","evse":{"id":4,"evse_id":"NL*ONE*ECP16*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"REMOVED","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:40Z","ended_at":"2026-12-31T11:56:40Z","energy_wh":"5000.000","cost":{"excl_vat":"2.0000","incl_vat":"2.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:40Z","end_date_time":"2026-12-31T11:56:40Z","total_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"total_energy":"5.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"lines":[{"type":"ENERGY","volume":"5.0000","billed_volume":"5.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"2.0000","incl_vat":"2.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:40Z","dimensions":[{"type":"ENERGY","volume":"5.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:40.370410Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (13, '98fc8831-bd16-41b0-b361-cf5bacf11c97', 13, 'CP16', 'YARD', 'own', NULL, 'north', '2026-12-31 11:26:40+00', '2026-12-31 11:56:40+00', '2026-12-31 11:56:40.406906+00', 5000000, 20000, 25000, 'EUR', NULL, '{"id":"98fc8831-bd16-41b0-b361-cf5bacf11c97","session_id":13,"station_id":"CP16","evse":{"id":4,"evse_id":"NL*ONE*ECP16*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"REVOKED","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:40Z","ended_at":"2026-12-31T11:56:40Z","energy_wh":"5000.000","cost":{"excl_vat":"2.0000","incl_vat":"2.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:40Z","end_date_time":"2026-12-31T11:56:40Z","total_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"total_energy":"5.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"lines":[{"type":"ENERGY","volume":"5.0000","billed_volume":"5.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"2.0000","incl_vat":"2.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:40Z","dimensions":[{"type":"ENERGY","volume":"5.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:40.406906Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (14, '57701685-e368-4269-872f-befe16433e74', 14, 'CP201', 'YARD', 'own', NULL, 'south', '2026-12-31 11:26:40+00', '2026-12-31 11:56:40+00', '2026-12-31 11:56:40.553525+00', 5000000, 20000, 25000, 'EUR', NULL, '{"id":"57701685-e368-4269-872f-befe16433e74","session_id":14,"station_id":"CP201","evse":{"id":4,"evse_id":"NL*ONE*ECP201*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"MOVED","channel":"own","partner":null,"account":"south","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:40Z","ended_at":"2026-12-31T11:56:40Z","energy_wh":"5000.000","cost":{"excl_vat":"2.0000","incl_vat":"2.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:40Z","end_date_time":"2026-12-31T11:56:40Z","total_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"total_energy":"5.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"2.0000","incl_vat":"2.5000"},"lines":[{"type":"ENERGY","volume":"5.0000","billed_volume":"5.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"2.0000","incl_vat":"2.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:40Z","dimensions":[{"type":"ENERGY","volume":"5.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:40.553525Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (15, 'b32b2e21-8697-4787-bd79-a2cf3a255e22', 18, 'PAY', 'YARD', 'payments', NULL, NULL, '2026-12-31 11:26:41+00', '2026-12-31 11:56:41+00', '2026-12-31 11:56:41.347201+00', 8000000, 32000, 40000, 'EUR', NULL, '{"id":"b32b2e21-8697-4787-bd79-a2cf3a255e22","session_id":18,"station_id":"PAY","evse":{"id":1,"evse_id":"NL*ONE*EPAY*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"web_payment","token":"WPNMQWZKZWKKNXPNHJLN","channel":"payments","partner":null,"account":null,"contract":null,"reference":"JQQS-HLYK-PQGJ","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":345600,"cost":"50.00"},"details":{},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}},"started_at":"2026-12-31T11:26:41Z","ended_at":"2026-12-31T11:56:41Z","energy_wh":"8000.000","cost":{"excl_vat":"3.2000","incl_vat":"4.0000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:41Z","end_date_time":"2026-12-31T11:56:41Z","total_cost":{"excl_vat":"3.2000","incl_vat":"4.0000"},"total_energy":"8.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"3.2000","incl_vat":"4.0000"},"lines":[{"type":"ENERGY","volume":"8.0000","billed_volume":"8.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"3.2000","incl_vat":"4.0000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:41Z","dimensions":[{"type":"ENERGY","volume":"8.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:41.347201Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (16, '5676bf4e-3dfe-4f2d-9b8e-6c1920b1d0a5', 20, 'ROAMING', 'DEPOT', 'ocpi', 'DE-EMS', NULL, '2026-12-31 11:56:42+00', '2026-12-31 11:56:42+00', '2026-12-31 11:56:42.715663+00', 100000, 400, 500, 'EUR', NULL, '{"id":"5676bf4e-3dfe-4f2d-9b8e-6c1920b1d0a5","session_id":20,"station_id":"ROAMING","evse":{"id":1,"evse_id":"NL*ONE*EROAMING*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"DEPOT","name":"Depot","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":"40.0","fallback_amps":"6.0","updated_at":"2026-12-31T11:56:34.941755Z"},"payer":{"method":"card","token":"EMSP-CARD","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000001","reference":"0ca2b8fd-3954-4894-9e46-de58e90824cf","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"RFID","auth_method":"AUTH_REQUEST"},"tariff":null},"started_at":"2026-12-31T11:56:42Z","ended_at":"2026-12-31T11:56:42Z","energy_wh":"100.000","cost":{"excl_vat":"0.0400","incl_vat":"0.0500","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:56:42Z","end_date_time":"2026-12-31T11:56:42Z","total_cost":{"excl_vat":"0.0400","incl_vat":"0.0500"},"total_energy":"0.1000","total_time":"0.0000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"0.0400","incl_vat":"0.0500"},"lines":[{"type":"ENERGY","volume":"0.1000","billed_volume":"0.1000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"0.0400","incl_vat":"0.0500"}],"charging_periods":[{"start_date_time":"2026-12-31T11:56:42Z","dimensions":[{"type":"ENERGY","volume":"0.1000"},{"type":"TIME","volume":"0.0000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:42.715663Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (17, 'd6c80c35-310d-400c-b80d-4d810bea9927', 23, 'VISITED', 'YARD', 'hub', 'NL-TWO', NULL, '2026-12-31 11:26:43+00', '2026-12-31 11:56:43+00', '2026-12-31 11:56:43.692826+00', 3000000, 12000, 15000, 'EUR', NULL, '{"id":"d6c80c35-310d-400c-b80d-4d810bea9927","session_id":23,"station_id":"VISITED","evse":{"id":1,"evse_id":"NL*ONE*EVISITED*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"VISITOR","channel":"hub","partner":"NL-TWO","account":null,"contract":null,"reference":null,"group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:26:43Z","ended_at":"2026-12-31T11:56:43Z","energy_wh":"3000.000","cost":{"excl_vat":"1.2000","incl_vat":"1.5000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:26:43Z","end_date_time":"2026-12-31T11:56:43Z","total_cost":{"excl_vat":"1.2000","incl_vat":"1.5000"},"total_energy":"3.0000","total_time":"0.5000","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"1.2000","incl_vat":"1.5000"},"lines":[{"type":"ENERGY","volume":"3.0000","billed_volume":"3.0000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"1.2000","incl_vat":"1.5000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:26:43Z","dimensions":[{"type":"ENERGY","volume":"3.0000"},{"type":"TIME","volume":"0.5000"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:43.692826Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (18, 'f206dc8b-e7a9-4179-bf67-809dbf88bdda', 21, 'ROAMING', 'DEPOT', 'ocpi', 'DE-EMS', NULL, '2026-12-31 11:56:22+00', '2026-12-31 11:56:43+00', '2026-12-31 11:56:43.998257+00', 200000, 800, 1000, 'EUR', NULL, '{"id":"f206dc8b-e7a9-4179-bf67-809dbf88bdda","session_id":21,"station_id":"ROAMING","evse":{"id":1,"evse_id":"NL*ONE*EROAMING*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"DEPOT","name":"Depot","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":"40.0","fallback_amps":"6.0","updated_at":"2026-12-31T11:56:34.941755Z"},"payer":{"method":"card","token":"EMSP-MOVED","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000002","reference":"9f26f0b7-5334-44c4-b0ce-24f39d1597cc","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"RFID","auth_method":"AUTH_REQUEST"},"tariff":null},"started_at":"2026-12-31T11:56:22Z","ended_at":"2026-12-31T11:56:43Z","energy_wh":"200.000","cost":{"excl_vat":"0.0800","incl_vat":"0.1000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:56:22Z","end_date_time":"2026-12-31T11:56:43Z","total_cost":{"excl_vat":"0.0800","incl_vat":"0.1000"},"total_energy":"0.2000","total_time":"0.0058","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"0.0800","incl_vat":"0.1000"},"lines":[{"type":"ENERGY","volume":"0.2000","billed_volume":"0.2000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"0.0800","incl_vat":"0.1000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:56:22Z","dimensions":[{"type":"ENERGY","volume":"0.2000"},{"type":"TIME","volume":"0.0058"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:43.998257Z","signed":[],"credits":null}');
INSERT INTO public.cdrs VALUES (19, 'c948a2bc-3ac0-4883-a831-a66401b2ccc2', 24, 'VISITED', 'YARD', 'hub', 'NL-TWO', NULL, '2026-12-31 11:56:23+00', '2026-12-31 11:56:44+00', '2026-12-31 11:56:44.038586+00', 200000, 800, 1000, 'EUR', NULL, '{"id":"c948a2bc-3ac0-4883-a831-a66401b2ccc2","session_id":24,"station_id":"VISITED","evse":{"id":1,"evse_id":"NL*ONE*EVISITED*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},"connector":1,"location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"VISITOR","channel":"hub","partner":"NL-TWO","account":null,"contract":null,"reference":null,"group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null},"started_at":"2026-12-31T11:56:23Z","ended_at":"2026-12-31T11:56:44Z","energy_wh":"200.000","cost":{"excl_vat":"0.0800","incl_vat":"0.1000","currency":"EUR"},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]},"bill":{"currency":"EUR","start_date_time":"2026-12-31T11:56:23Z","end_date_time":"2026-12-31T11:56:44Z","total_cost":{"excl_vat":"0.0800","incl_vat":"0.1000"},"total_energy":"0.2000","total_time":"0.0058","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"0.0800","incl_vat":"0.1000"},"lines":[{"type":"ENERGY","volume":"0.2000","billed_volume":"0.2000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"0.0800","incl_vat":"0.1000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:56:23Z","dimensions":[{"type":"ENERGY","volume":"0.2000"},{"type":"TIME","volume":"0.0058"}],"tariff_id":"DAY"}]},"issued_at":"2026-12-31T11:56:44.038586Z","signed":[],"credits":null}');
INSERT INTO public.commands VALUES (1, 'CP16', 'reserve', 'main key', '{"token":"MOVED","expires_at":"2026-12-31T12:06:40.417000Z","evse":4}', 'answered', 'Accepted', '{"status":"Accepted","reservation":1}', NULL, '2026-12-31 11:56:40.423531+00', '2026-12-31 11:56:40.445943+00');
INSERT INTO public.commands VALUES (2, 'CP16', 'cancel-reservation', 'main key', '{"reservation":1}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:40.455358+00', '2026-12-31 11:56:40.469349+00');
INSERT INTO public.commands VALUES (3, 'CP16', 'clear-cache', 'revocation', '{}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:40.50646+00', '2026-12-31 11:56:40.518208+00');
INSERT INTO public.commands VALUES (4, 'CP16', 'send-local-list', 'main key', '{"merge":false}', 'answered', 'Accepted', '{"status":"Accepted","version":1,"listed":8,"skipped":0}', NULL, '2026-12-31 11:56:40.570001+00', '2026-12-31 11:56:40.581961+00');
INSERT INTO public.commands VALUES (5, 'CP16', 'reserve', 'main key', '{"token":"RESERVER","expires_at":"2026-12-31T13:26:40.585000Z","evse":3}', 'answered', 'Accepted', '{"status":"Accepted","reservation":2}', NULL, '2026-12-31 11:56:40.589647+00', '2026-12-31 11:56:40.601986+00');
INSERT INTO public.commands VALUES (6, 'CP16', 'start', 'main key', '{"token":"REMOTE","evse":2,"limits":{"energy_wh":2000},"wait":0.0}', 'answered', 'Accepted', '{"status":"Accepted","start":1}', NULL, '2026-12-31 11:56:40.610209+00', '2026-12-31 11:56:40.617238+00');
INSERT INTO public.commands VALUES (7, 'CP201', 'send-local-list', 'main key', '{"merge":false}', 'answered', 'Accepted', '{"status":"Accepted","version":1,"listed":8,"skipped":0}', NULL, '2026-12-31 11:56:40.624762+00', '2026-12-31 11:56:40.639404+00');
INSERT INTO public.commands VALUES (8, 'CP201', 'reserve', 'main key', '{"token":"RESERVER","expires_at":"2026-12-31T13:26:40.642000Z","evse":3}', 'answered', 'Accepted', '{"status":"Accepted","reservation":3}', NULL, '2026-12-31 11:56:40.647538+00', '2026-12-31 11:56:40.660247+00');
INSERT INTO public.commands VALUES (9, 'CP201', 'start', 'main key', '{"token":"REMOTE","evse":2,"limits":{"energy_wh":2000},"wait":0.0}', 'answered', 'Accepted', '{"status":"Accepted","start":2}', NULL, '2026-12-31 11:56:40.667614+00', '2026-12-31 11:56:40.671357+00');
INSERT INTO public.commands VALUES (10, 'CP16', 'set-settings', 'main key', '{"values":{"HeartbeatInterval":"120"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"HeartbeatInterval":"Accepted"}}', NULL, '2026-12-31 11:56:40.680514+00', '2026-12-31 11:56:40.686898+00');
INSERT INTO public.commands VALUES (11, 'CP16', 'set-profile', 'main key', '{"profile":{"id":7,"purpose":"default","stack_level":0,"unit":"A","steps":[{"start":0,"limit":"16.0"}]}}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:40.693898+00', '2026-12-31 11:56:40.69968+00');
INSERT INTO public.commands VALUES (12, 'CP16', 'update-firmware', 'main key', '{"file":"1a2cbf59b81-cb7bd2a7x"}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:40.721384+00', '2026-12-31 11:56:40.726619+00');
INSERT INTO public.commands VALUES (13, 'CP16', 'get-log', 'main key', '{"kind":"diagnostics"}', 'answered', 'Accepted', '{"status":"Accepted","file":"1a2cbf59ba3-35be4b69x","file_name":"station.log"}', NULL, '2026-12-31 11:56:40.738055+00', '2026-12-31 11:56:40.743262+00');
INSERT INTO public.commands VALUES (14, 'SECURE', 'set-settings', 'main key', '{"values":{"SecurityCtrlr.BasicAuthPassword":"<secret>"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"SecurityCtrlr.BasicAuthPassword":"Accepted"}}', NULL, '2026-12-31 11:56:40.924454+00', '2026-12-31 11:56:40.931633+00');
INSERT INTO public.commands VALUES (15, 'SECURE', 'CertificateSigned', 'certificate authority', '{"certificateChain":"-----BEGIN CERTIFICATE-----\n<mac>-----END CERTIFICATE-----\n"}', 'error', NULL, NULL, 'The station answered CertificateSigned with InternalError', '2026-12-31 11:56:40.947262+00', '2026-12-31 11:56:40.950245+00');
INSERT INTO public.commands VALUES (16, 'PAY', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.URLTemplate":"http://csms.invalid/pay/{chargingstationid}/{evse}/{totp}/{version}"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.URLTemplate":"Accepted"}}', NULL, '2026-12-31 11:56:41.028147+00', '2026-12-31 11:56:41.032155+00');
INSERT INTO public.commands VALUES (17, 'PAY', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.TOTPVersion":"v1"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.TOTPVersion":"Accepted"}}', NULL, '2026-12-31 11:56:41.034198+00', '2026-12-31 11:56:41.038017+00');
INSERT INTO public.commands VALUES (18, 'PAY', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.ValidityTime":"30"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.ValidityTime":"Accepted"}}', NULL, '2026-12-31 11:56:41.040092+00', '2026-12-31 11:56:41.04381+00');
INSERT INTO public.commands VALUES (19, 'PAY', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.Length":"20"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.Length":"Accepted"}}', NULL, '2026-12-31 11:56:41.045921+00', '2026-12-31 11:56:41.049595+00');
INSERT INTO public.commands VALUES (20, 'PAY', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.SharedSecret":"<secret>"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.SharedSecret":"Accepted"}}', NULL, '2026-12-31 11:56:41.051864+00', '2026-12-31 11:56:41.055671+00');
INSERT INTO public.commands VALUES (21, 'PAY', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.Enabled":"true"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.Enabled":"Accepted"}}', NULL, '2026-12-31 11:56:41.057738+00', '2026-12-31 11:56:41.061276+00');
INSERT INTO public.commands VALUES (22, 'QR', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.URLTemplate":"http://csms.invalid/pay/{chargingstationid}/{evse}/{totp}/{version}"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.URLTemplate":"Accepted"}}', NULL, '2026-12-31 11:56:41.126838+00', '2026-12-31 11:56:41.130839+00');
INSERT INTO public.commands VALUES (23, 'QR', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.TOTPVersion":"v1"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.TOTPVersion":"Accepted"}}', NULL, '2026-12-31 11:56:41.13291+00', '2026-12-31 11:56:41.136599+00');
INSERT INTO public.commands VALUES (24, 'QR', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.ValidityTime":"30"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.ValidityTime":"Accepted"}}', NULL, '2026-12-31 11:56:41.138742+00', '2026-12-31 11:56:41.142408+00');
INSERT INTO public.commands VALUES (25, 'QR', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.Length":"20"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.Length":"Accepted"}}', NULL, '2026-12-31 11:56:41.144441+00', '2026-12-31 11:56:41.148012+00');
INSERT INTO public.commands VALUES (26, 'QR', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.SharedSecret":"<secret>"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.SharedSecret":"Accepted"}}', NULL, '2026-12-31 11:56:41.150117+00', '2026-12-31 11:56:41.156245+00');
INSERT INTO public.commands VALUES (27, 'QR', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.Enabled":"true"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.Enabled":"Accepted"}}', NULL, '2026-12-31 11:56:41.158317+00', '2026-12-31 11:56:41.161918+00');
INSERT INTO public.commands VALUES (28, 'PAY', 'start', 'payments', '{"token":"WPNMQWZKZWKKNXPNHJLN","evse":1,"wait":0.0}', 'answered', 'Accepted', '{"status":"Accepted","start":4}', NULL, '2026-12-31 11:56:41.297619+00', '2026-12-31 11:56:41.301509+00');
INSERT INTO public.commands VALUES (29, 'PAY', 'start', 'payments', '{"token":"WPWHRUKMKXZGHUZWHTZQ","evse":1,"wait":0.0}', 'answered', 'Accepted', '{"status":"Accepted","start":6}', NULL, '2026-12-31 11:56:41.619359+00', '2026-12-31 11:56:41.623384+00');
INSERT INTO public.commands VALUES (30, 'PAY', 'start', 'payments', '{"token":"WPGSNKUZXXRRNUUYWRXT","evse":2,"wait":0.0}', 'answered', 'Accepted', '{"status":"Accepted","start":8}', NULL, '2026-12-31 11:56:41.688556+00', '2026-12-31 11:56:41.692535+00');
INSERT INTO public.commands VALUES (31, 'ROAMING', 'get-settings', 'load sharing', '{"keys":["SmartChargingCtrlr.RateUnit","SmartChargingCtrlr.ProfileStackLevel"]}', 'answered', 'UnknownVariable', '{"status":"UnknownVariable","values":{},"results":{"SmartChargingCtrlr.RateUnit":"UnknownVariable","SmartChargingCtrlr.ProfileStackLevel":"UnknownVariable"}}', NULL, '2026-12-31 11:56:41.848936+00', '2026-12-31 11:56:41.858984+00');
INSERT INTO public.commands VALUES (32, 'ROAMING', 'set-profile', 'load sharing', '{"profile":{"id":30000,"purpose":"default","stack_level":3,"unit":"A","steps":[{"start":0,"limit":"0.0"}]}}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:41.866788+00', '2026-12-31 11:56:41.874758+00');
INSERT INTO public.commands VALUES (33, 'ROAMING', 'set-profile', 'load sharing', '{"profile":{"id":30001,"purpose":"session","stack_level":3,"unit":"A","steps":[{"start":0,"limit":"20.0"}]},"session":20}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:42.633761+00', '2026-12-31 11:56:42.662278+00');
INSERT INTO public.commands VALUES (34, 'ROAMING', 'set-profile', 'load sharing', '{"profile":{"id":30001,"purpose":"session","stack_level":3,"unit":"A","steps":[{"start":0,"limit":"20.0"}]},"session":21}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:42.976174+00', '2026-12-31 11:56:43.015001+00');
INSERT INTO public.commands VALUES (35, 'ROAMING', 'set-profile', 'load sharing', '{"profile":{"id":30002,"purpose":"session","stack_level":3,"unit":"A","steps":[{"start":0,"limit":"0.0"}]},"session":22}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:43.040295+00', '2026-12-31 11:56:43.047937+00');
INSERT INTO public.commands VALUES (36, 'ROAMING', 'set-profile', 'partner:DE-EMS', '{"profile":{"id":900002,"purpose":"session","stack_level":0,"unit":"A","steps":[{"start":0,"limit":"8.0"}]},"session":22}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:43.08626+00', '2026-12-31 11:56:43.110657+00');
INSERT INTO public.commands VALUES (37, 'ROAMING', 'set-profile', 'load sharing', '{"profile":{"id":30001,"purpose":"session","stack_level":3,"unit":"A","steps":[{"start":0,"limit":"10.0"}]},"session":21}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:43.100628+00', '2026-12-31 11:56:43.115508+00');
INSERT INTO public.commands VALUES (38, 'ROAMING', 'get-schedule', 'partner:DE-EMS', '{"evse":2,"duration":1800}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:43.132476+00', '2026-12-31 11:56:43.134817+00');
INSERT INTO public.commands VALUES (39, 'ROAMING', 'set-profile', 'load sharing', '{"profile":{"id":30001,"purpose":"session","stack_level":3,"unit":"A","steps":[{"start":0,"limit":"12.0"}]},"session":21}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:43.157591+00', '2026-12-31 11:56:43.16642+00');
INSERT INTO public.commands VALUES (40, 'ROAMING', 'set-profile', 'load sharing', '{"profile":{"id":30002,"purpose":"session","stack_level":3,"unit":"A","steps":[{"start":0,"limit":"8.0"}]},"session":22}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:43.157608+00', '2026-12-31 11:56:43.169739+00');
INSERT INTO public.commands VALUES (41, 'ROAMING', 'get-schedule', 'partner:DE-EMS', '{"evse":2,"duration":1800}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:43.180667+00', '2026-12-31 11:56:43.183642+00');
INSERT INTO public.commands VALUES (42, 'ROAMING', 'reserve', 'partner:DE-EMS', '{"token":"EMSP-CARD","expires_at":"2026-12-31T13:26:43.196000Z","evse":3}', 'answered', 'Accepted', '{"status":"Accepted","reservation":4}', NULL, '2026-12-31 11:56:43.228624+00', '2026-12-31 11:56:43.252951+00');
INSERT INTO public.commands VALUES (43, 'ROAMING', 'reserve', 'partner:DE-EMS', '{"token":"EMSP-CARD","expires_at":"2026-12-31T13:26:43.335000Z","evse":4}', 'answered', 'Accepted', '{"status":"Accepted","reservation":5}', NULL, '2026-12-31 11:56:43.355791+00', '2026-12-31 11:56:43.372068+00');
INSERT INTO public.commands VALUES (45, 'CP201', 'send-local-list', 'card change', '{"tokens":[],"merge":true}', 'answered', 'Accepted', '{"status":"Accepted","version":2,"listed":9,"skipped":0}', NULL, '2026-12-31 11:56:43.556185+00', '2026-12-31 11:56:43.612593+00');
INSERT INTO public.commands VALUES (44, 'CP16', 'send-local-list', 'card change', '{"tokens":[],"merge":true}', 'answered', 'Accepted', '{"status":"Accepted","version":2,"listed":9,"skipped":0}', NULL, '2026-12-31 11:56:43.55447+00', '2026-12-31 11:56:43.615621+00');
INSERT INTO public.commands VALUES (46, 'ROAMING', 'cancel-reservation', 'main key', '{"reservation":5}', 'answered', 'Accepted', '{"status":"Accepted"}', NULL, '2026-12-31 11:56:44.06144+00', '2026-12-31 11:56:44.081598+00');
INSERT INTO public.commands VALUES (47, 'QR', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.URLTemplate":"http://csms.invalid/pay/{chargingstationid}/{evse}/{totp}/{version}"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.URLTemplate":"Accepted"}}', NULL, '2026-12-31 11:56:44.319997+00', '2026-12-31 11:56:44.324596+00');
INSERT INTO public.commands VALUES (48, 'QR', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.TOTPVersion":"v1"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.TOTPVersion":"Accepted"}}', NULL, '2026-12-31 11:56:44.326778+00', '2026-12-31 11:56:44.330697+00');
INSERT INTO public.commands VALUES (49, 'QR', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.ValidityTime":"30"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.ValidityTime":"Accepted"}}', NULL, '2026-12-31 11:56:44.332867+00', '2026-12-31 11:56:44.337264+00');
INSERT INTO public.commands VALUES (50, 'QR', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.Length":"20"}}', 'answered', 'Accepted', '{"status":"Accepted","results":{"WebPaymentsCtrlr.Length":"Accepted"}}', NULL, '2026-12-31 11:56:44.339412+00', '2026-12-31 11:56:44.343+00');
INSERT INTO public.commands VALUES (51, 'QR', 'set-settings', 'payments', '{"values":{"WebPaymentsCtrlr.SharedSecret":"<secret>"}}', 'timeout', NULL, NULL, 'The connection closed before SetVariables was answered.', '2026-12-31 11:56:44.345053+00', '2026-12-31 11:56:44.5614+00');
INSERT INTO public.connections VALUES ('CP16', 1, 'ocpp1.6', '127.0.0.1', '2026-12-31 11:56:35.560747+00', '2026-12-31 11:56:44.128609+00', 'It closed the connection.');
INSERT INTO public.connections VALUES ('CP201', 1, 'ocpp2.0.1', '127.0.0.1', '2026-12-31 11:56:35.838409+00', '2026-12-31 11:56:44.141014+00', 'It closed the connection.');
INSERT INTO public.connections VALUES ('LIMITS', 1, 'ocpp1.6', '127.0.0.1', '2026-12-31 11:56:40.773136+00', '2026-12-31 11:56:44.141014+00', 'It closed the connection.');
INSERT INTO public.connections VALUES ('UNPRICED', 1, 'ocpp1.6', '127.0.0.1', '2026-12-31 11:56:40.847825+00', '2026-12-31 11:56:44.141014+00', 'It closed the connection.');
INSERT INTO public.connections VALUES ('SECURE', 1, 'ocpp2.0.1', '127.0.0.1', '2026-12-31 11:56:40.905731+00', '2026-12-31 11:56:44.141014+00', 'It closed the connection.');
INSERT INTO public.connections VALUES ('PAY', 1, 'ocpp2.0.1', '127.0.0.1', '2026-12-31 11:56:40.999146+00', '2026-12-31 11:56:44.141014+00', 'It closed the connection.');
INSERT INTO public.connections VALUES ('ROAMING', 1, 'ocpp2.0.1', '127.0.0.1', '2026-12-31 11:56:41.789053+00', '2026-12-31 11:56:44.141014+00', 'It closed the connection.');
INSERT INTO public.connections VALUES ('VISITED', 1, 'ocpp1.6', '127.0.0.1', '2026-12-31 11:56:43.489926+00', '2026-12-31 11:56:44.141014+00', 'It closed the connection.');
INSERT INTO public.connections VALUES ('QR', 1, 'ocpp2.0.1', '127.0.0.1', '2026-12-31 11:56:41.099933+00', '2026-12-31 11:56:44.557385+00', 'The server stopped.');
INSERT INTO public.connector_history VALUES (1, 'CP16', 1, 1, 'occupied', '2026-12-31 11:56:35.583023+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (2, 'CP16', 1, 1, 'available', '2026-12-31 11:56:35.642123+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (3, 'CP16', 4, 1, 'occupied', '2026-12-31 11:56:35.648114+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (4, 'CP16', 4, 1, 'available', '2026-12-31 11:56:35.686921+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (5, 'CP16', 2, 1, 'occupied', '2026-12-31 11:56:35.691885+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (6, 'CP16', 2, 1, 'available', '2026-12-31 11:56:35.720196+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (7, 'CP16', 3, 1, 'occupied', '2026-12-31 11:56:35.75768+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (8, 'CP16', 3, 1, 'available', '2026-12-31 11:56:35.786815+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (9, 'CP16', 1, 1, 'occupied', '2026-12-31 11:56:35.789145+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (10, 'CP201', 1, 1, 'occupied', '2026-12-31 11:56:35.852156+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (11, 'CP201', 1, 1, 'available', '2026-12-31 11:56:35.886531+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (12, 'CP201', 4, 1, 'occupied', '2026-12-31 11:56:35.891455+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (13, 'CP201', 4, 1, 'available', '2026-12-31 11:56:35.940141+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (14, 'CP201', 2, 1, 'occupied', '2026-12-31 11:56:35.947713+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (15, 'CP201', 2, 1, 'available', '2026-12-31 11:56:35.989753+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (16, 'CP201', 3, 1, 'occupied', '2026-12-31 11:56:36.021356+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (17, 'CP201', 3, 1, 'available', '2026-12-31 11:56:36.049788+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (18, 'CP201', 1, 1, 'occupied', '2026-12-31 11:56:36.052028+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (19, 'CP16', 4, 1, 'occupied', '2026-12-31 11:56:40.313142+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (20, 'CP16', 4, 1, 'available', '2026-12-31 11:56:40.343639+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (21, 'CP16', 4, 1, 'occupied', '2026-12-31 11:56:40.348849+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (22, 'CP16', 4, 1, 'available', '2026-12-31 11:56:40.378001+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (23, 'CP16', 4, 1, 'occupied', '2026-12-31 11:56:40.383904+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (24, 'CP16', 4, 1, 'available', '2026-12-31 11:56:40.412911+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (25, 'CP201', 4, 1, 'occupied', '2026-12-31 11:56:40.507584+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (26, 'CP201', 4, 1, 'available', '2026-12-31 11:56:40.558789+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (27, 'CP16', 0, 0, 'available', '2026-12-31 11:56:40.756629+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (28, 'LIMITS', 1, 1, 'occupied', '2026-12-31 11:56:40.78538+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (29, 'LIMITS', 2, 1, 'occupied', '2026-12-31 11:56:40.808972+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (30, 'UNPRICED', 1, 1, 'occupied', '2026-12-31 11:56:40.860748+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (31, 'UNPRICED', 1, 1, 'available', '2026-12-31 11:56:40.884576+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (32, 'PAY', 1, 1, 'occupied', '2026-12-31 11:56:41.176748+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (33, 'PAY', 1, 1, 'available', '2026-12-31 11:56:41.356593+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (34, 'PAY', 1, 1, 'occupied', '2026-12-31 11:56:41.461968+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (35, 'PAY', 2, 1, 'occupied', '2026-12-31 11:56:41.531409+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (36, 'PAY', 3, 1, 'occupied', '2026-12-31 11:56:41.706236+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (37, 'ROAMING', 1, 1, 'available', '2026-12-31 11:56:41.801055+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (38, 'ROAMING', 2, 1, 'available', '2026-12-31 11:56:41.803622+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (39, 'ROAMING', 3, 1, 'available', '2026-12-31 11:56:41.805788+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (40, 'ROAMING', 4, 1, 'available', '2026-12-31 11:56:41.807971+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (41, 'ROAMING', 1, 1, 'occupied', '2026-12-31 11:56:42.534241+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (42, 'ROAMING', 1, 1, 'available', '2026-12-31 11:56:42.728391+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (43, 'ROAMING', 1, 1, 'occupied', '2026-12-31 11:56:42.884446+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (44, 'ROAMING', 2, 1, 'occupied', '2026-12-31 11:56:42.933494+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (45, 'VISITED', 1, 1, 'occupied', '2026-12-31 11:56:43.67221+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (46, 'VISITED', 1, 1, 'available', '2026-12-31 11:56:43.702576+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (47, 'VISITED', 1, 1, 'occupied', '2026-12-31 11:56:43.752583+00', NULL, NULL);
INSERT INTO public.connector_history VALUES (48, 'ROAMING', 1, 1, 'available', '2026-12-31 11:56:44.011135+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('CP16', 2, 1, 'available', '2026-12-31 11:56:35.720196+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('CP16', 3, 1, 'available', '2026-12-31 11:56:35.786815+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('CP16', 1, 1, 'occupied', '2026-12-31 11:56:35.789145+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('CP201', 2, 1, 'available', '2026-12-31 11:56:35.989753+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('CP201', 3, 1, 'available', '2026-12-31 11:56:36.049788+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('CP201', 1, 1, 'occupied', '2026-12-31 11:56:36.052028+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('CP16', 4, 1, 'available', '2026-12-31 11:56:40.412911+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('CP201', 4, 1, 'available', '2026-12-31 11:56:40.558789+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('CP16', 0, 0, 'available', '2026-12-31 11:56:40.756629+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('LIMITS', 1, 1, 'occupied', '2026-12-31 11:56:40.78538+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('LIMITS', 2, 1, 'occupied', '2026-12-31 11:56:40.808972+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('UNPRICED', 1, 1, 'available', '2026-12-31 11:56:40.884576+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('PAY', 1, 1, 'occupied', '2026-12-31 11:56:41.461968+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('PAY', 2, 1, 'occupied', '2026-12-31 11:56:41.531409+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('PAY', 3, 1, 'occupied', '2026-12-31 11:56:41.706236+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('ROAMING', 3, 1, 'available', '2026-12-31 11:56:41.805788+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('ROAMING', 4, 1, 'available', '2026-12-31 11:56:41.807971+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('ROAMING', 2, 1, 'occupied', '2026-12-31 11:56:42.933494+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('VISITED', 1, 1, 'occupied', '2026-12-31 11:56:43.752583+00', NULL, NULL);
INSERT INTO public.connectors VALUES ('ROAMING', 1, 1, 'available', '2026-12-31 11:56:44.011135+00', NULL, NULL);
INSERT INTO public.decisions VALUES ('0663ecb7198374243325d1', '2026-12-31 11:56:35.598196+00', 'CP16', 1, 'card', 'CARD16', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'CARD16', NULL, 1.7, '[["own","look up","listed as active",0.0,1.6]]');
INSERT INTO public.decisions VALUES ('0663ecb71a7771544f8d50', '2026-12-31 11:56:35.660657+00', 'CP16', 4, 'vehicle', 'fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5', 'accepted', 'It is one of our own vehicles, and Autocharge is granted.', '{"method":"autocharge","token":"fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":null,"priority":0,"max_sessions":1,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5', NULL, 7, '[["own","look up","listed as granted",0.0,1.8]]');
INSERT INTO public.decisions VALUES ('0663ecb71b0abeef22b2c2', '2026-12-31 11:56:35.698366+00', 'CP16', 2, 'card', 'CARD16', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'CARD16', NULL, 1.2, '[["own","look up","listed as active",0.0,1.2]]');
INSERT INTO public.decisions VALUES ('0663ecb71c19740d60cb69', '2026-12-31 11:56:35.767668+00', 'CP16', 3, 'card', 'CARD16', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'CARD16', NULL, 1.3, '[["own","look up","listed as active",0.0,1.2]]');
INSERT INTO public.decisions VALUES ('0663ecb71c84d81ef98a49', '2026-12-31 11:56:35.79516+00', 'CP16', 1, 'card', 'CARD16', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'CARD16', NULL, 0.8, '[["own","look up","listed as active",0.0,0.7]]');
INSERT INTO public.decisions VALUES ('0663ecb71cdebfb365be6c', '2026-12-31 11:56:35.818175+00', 'CP16', NULL, 'card', 'STRANGER', 'unknown', 'Nobody knows this card.', NULL, NULL, NULL, 5.3, '[["own","look up","not on our list",0.0,0.7],["hub","authorize","no member lists it",2.1,3.1]]');
INSERT INTO public.decisions VALUES ('0663ecb71d80d194d5baa2', '2026-12-31 11:56:35.859665+00', 'CP201', 1, 'card', 'CARD201', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'CARD201', NULL, 1, '[["own","look up","listed as active",0.0,0.9]]');
INSERT INTO public.decisions VALUES ('0663ecb71e2ca374bdd497', '2026-12-31 11:56:35.903651+00', 'CP201', 4, 'vehicle', 'fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5', 'accepted', 'It is one of our own vehicles, and Autocharge is granted.', '{"method":"autocharge","token":"fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":null,"priority":0,"max_sessions":1,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5', NULL, 6.3, '[["own","look up","listed as granted",0.0,1.8]]');
INSERT INTO public.decisions VALUES ('0663ecb71efcbb24735b21', '2026-12-31 11:56:35.956923+00', 'CP201', 2, 'card', 'CARD201', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'CARD201', NULL, 1.4, '[["own","look up","listed as active",0.0,1.3]]');
INSERT INTO public.decisions VALUES ('0663ecb7201a02e26aaa89', '2026-12-31 11:56:36.029954+00', 'CP201', 3, 'card', 'CARD201', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'CARD201', NULL, 0.8, '[["own","look up","listed as active",0.0,0.7]]');
INSERT INTO public.decisions VALUES ('0663ecb7208286dc97c073', '2026-12-31 11:56:36.05671+00', 'CP201', 1, 'card', 'CARD201', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'CARD201', NULL, 0.8, '[["own","look up","listed as active",0.0,0.7]]');
INSERT INTO public.decisions VALUES ('0663ecb720eb92c0f183d1', '2026-12-31 11:56:36.083602+00', 'CP201', NULL, 'card', 'STRANGER', 'unknown', 'Nobody knows this card.', NULL, NULL, NULL, 5.4, '[["own","look up","not on our list",0.0,1.8],["hub","authorize","no member lists it",3.0,2.3]]');
INSERT INTO public.decisions VALUES ('0663ecb7618f1ac47f9ee2', '2026-12-31 11:56:40.31977+00', 'CP16', 4, 'card', 'MOVED', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"MOVED","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'MOVED', NULL, 0.8, '[["own","look up","listed as active",0.0,0.8]]');
INSERT INTO public.decisions VALUES ('0663ecb76217c83fd7e727', '2026-12-31 11:56:40.35476+00', 'CP16', 4, 'card', 'REMOVED', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"REMOVED","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'REMOVED', NULL, 0.8, '[["own","look up","listed as active",0.0,0.8]]');
INSERT INTO public.decisions VALUES ('0663ecb762a66547d9ca0f', '2026-12-31 11:56:40.391269+00', 'CP16', 4, 'card', 'REVOKED', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"REVOKED","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'REVOKED', NULL, 0.8, '[["own","look up","listed as active",0.0,0.8]]');
INSERT INTO public.decisions VALUES ('0663ecb76493036b8f5bfc', '2026-12-31 11:56:40.517379+00', 'CP201', 4, 'card', 'MOVED', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"MOVED","channel":"own","partner":null,"account":"south","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'MOVED', NULL, 1.4, '[["own","look up","listed as active",0.0,1.4]]');
INSERT INTO public.decisions VALUES ('0663ecb768c952fcbd4b0f', '2026-12-31 11:56:40.793426+00', 'LIMITS', 1, 'card', 'ONE-HOUR', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"ONE-HOUR","channel":"own","partner":null,"account":"south","contract":null,"reference":null,"group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":50000,"seconds":3600,"cost":null},"details":{},"tariff":null}', 'ONE-HOUR', NULL, 1.8, '[["own","look up","listed as active",0.0,1.7]]');
INSERT INTO public.decisions VALUES ('0663ecb76928a16fa04d55', '2026-12-31 11:56:40.817825+00', 'LIMITS', 2, 'card', 'FIVE-EURO', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"FIVE-EURO","channel":"own","partner":null,"account":"south","contract":null,"reference":null,"group":null,"priority":0,"max_sessions":1,"limits":{"energy_wh":null,"seconds":null,"cost":"5"},"details":{},"tariff":null}', 'FIVE-EURO', NULL, 4.5, '[["own","look up","listed as active",0.0,0.7]]');
INSERT INTO public.decisions VALUES ('0663ecb769e58ad65be426', '2026-12-31 11:56:40.866186+00', 'UNPRICED', 1, 'card', 'MOVED', 'accepted', 'It is one of our own cards.', '{"method":"card","token":"MOVED","channel":"own","partner":null,"account":"south","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'MOVED', NULL, 0.8, '[["own","look up","listed as active",0.0,0.7]]');
INSERT INTO public.decisions VALUES ('0663ecb770ca49acaa329a', '2026-12-31 11:56:41.317961+00', 'PAY', 1, 'card', 'WPNMQWZKZWKKNXPNHJLN', 'accepted', 'We asked the station to start for it.', '{"method":"web_payment","token":"WPNMQWZKZWKKNXPNHJLN","channel":"payments","partner":null,"account":null,"contract":null,"reference":"JQQS-HLYK-PQGJ","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":345600,"cost":"50.00"},"details":{},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}}', 'WPNMQWZKZWKKNXPNHJLN', NULL, 0.1, '[]');
INSERT INTO public.decisions VALUES ('0663ecb775b74cbb8d1949', '2026-12-31 11:56:41.64078+00', 'PAY', 1, 'card', 'WPWHRUKMKXZGHUZWHTZQ', 'accepted', 'We asked the station to start for it.', '{"method":"web_payment","token":"WPWHRUKMKXZGHUZWHTZQ","channel":"payments","partner":null,"account":null,"contract":null,"reference":"ZPNJ-ZXML-NKGW","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":345600,"cost":"50.00"},"details":{},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}}', 'WPWHRUKMKXZGHUZWHTZQ', NULL, 0.1, '[]');
INSERT INTO public.decisions VALUES ('0663ecb783a04dc722554d', '2026-12-31 11:56:42.552397+00', 'ROAMING', NULL, 'vehicle', 'a9dfea69dcc8fb4c098fc864a9d9e0aca5249bd34d9d36da00dad09d64776288', 'unknown', 'Nobody has this vehicle on their list.', NULL, NULL, NULL, 12.8, '[["own","look up","not on our list",0.0,2.7],["DE-EMS","sign","not on its list",3.5,6.9]]');
INSERT INTO public.decisions VALUES ('0663ecb783ea32e6bf25c6', '2026-12-31 11:56:42.571314+00', 'ROAMING', 1, 'card', 'EMSP-CARD', 'accepted', 'DE-EMS answered ALLOWED.', '{"method":"card","token":"EMSP-CARD","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000001","reference":"0ca2b8fd-3954-4894-9e46-de58e90824cf","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"RFID","auth_method":"AUTH_REQUEST"},"tariff":null}', 'EMSP-CARD', 'DEEMSC00000001', 14.9, '[["own","look up","not on our list",0.0,0.8],["DE-EMS","authorize","accepted",4.0,10.8]]');
INSERT INTO public.decisions VALUES ('0663ecb7886a43abc58ee5', '2026-12-31 11:56:42.866243+00', 'ROAMING', NULL, 'vehicle', 'a9dfea69dcc8fb4c098fc864a9d9e0aca5249bd34d9d36da00dad09d64776288', 'not_here', 'DE-EMS answered NOT_ALLOWED: Confirm this charge on your phone, then plug in again.', '{"method":"autocharge","token":"3a3d5b52d6570c77d6761a9d0a966f8b20b2ba977cc0a2695476124e8eafee9f","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000001","reference":null,"group":null,"priority":0,"max_sessions":1,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"VEHICLE_HASHED_MAC_IDENTIFIER","auth_method":"AUTH_REQUEST"},"tariff":null}', '3a3d5b52d6570c77d6761a9d0a966f8b20b2ba977cc0a2695476124e8eafee9f', 'DEEMSC00000001', 24.9, '[["own","look up","listed as seen",0.0,1.1],["DE-EMS","sign","listed as granted",1.9,3.1],["DE-EMS","authorize","not_here",5.1,19.7]]');
INSERT INTO public.decisions VALUES ('0663ecb788f3701bb8ed63', '2026-12-31 11:56:42.90136+00', 'ROAMING', 1, 'card', 'EMSP-MOVED', 'accepted', 'DE-EMS answered ALLOWED.', '{"method":"card","token":"EMSP-MOVED","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000002","reference":"9f26f0b7-5334-44c4-b0ce-24f39d1597cc","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"RFID","auth_method":"AUTH_REQUEST"},"tariff":null}', 'EMSP-MOVED', 'DEEMSC00000002', 7.7, '[["own","look up","not on our list",0.0,0.7],["DE-EMS","authorize","accepted",1.5,6.1]]');
INSERT INTO public.decisions VALUES ('0663ecb789f5c27b77ef7c', '2026-12-31 11:56:42.96749+00', 'ROAMING', 2, 'card', 'EMSP-MOVED', 'accepted', 'DE-EMS answered ALLOWED.', '{"method":"card","token":"EMSP-MOVED","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000002","reference":"2bbe729a-6cb6-4935-bc7c-061d48d33258","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"RFID","auth_method":"AUTH_REQUEST"},"tariff":null}', 'EMSP-MOVED', 'DEEMSC00000002', 19.8, '[["own","look up","not on our list",0.0,4.7],["DE-EMS","authorize","accepted",8.6,11.1]]');
INSERT INTO public.decisions VALUES ('0663ecb794af3303954ce2', '2026-12-31 11:56:43.670323+00', 'VISITED', NULL, 'card', 'VISITOR', 'accepted', 'This card of NL-TWO may charge, says the hub''s whitelist.', '{"method":"card","token":"VISITOR","channel":"hub","partner":"NL-TWO","account":null,"contract":null,"reference":null,"group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'VISITOR', NULL, 2, '[["own","look up","not on our list",0.0,0.6],["NL-TWO","whitelist","accepted",1.9,0.0]]');
INSERT INTO public.decisions VALUES ('0663ecb7960be762d9806e', '2026-12-31 11:56:43.759591+00', 'VISITED', 1, 'card', 'VISITOR', 'accepted', 'This card of NL-TWO may charge, says the hub''s whitelist.', '{"method":"card","token":"VISITOR","channel":"hub","partner":"NL-TWO","account":null,"contract":null,"reference":null,"group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'VISITOR', NULL, 2, '[["own","look up","not on our list",0.0,0.7],["NL-TWO","whitelist","accepted",1.9,0.0]]');
INSERT INTO public.errands VALUES ('CP16', 'reservation', '1', '2026-12-31 12:06:40.417+00', 0, 'cade72ec648c');
INSERT INTO public.errands VALUES ('CP16', 'reservation', '2', '2026-12-31 13:26:40.585+00', 0, 'e176501a317a');
INSERT INTO public.errands VALUES ('CP201', 'reservation', '3', '2026-12-31 13:26:40.642+00', 0, '04a7ed069446');
INSERT INTO public.errands VALUES ('LIMITS', 'stop', '15 time', '2026-12-31 12:56:40.804525+00', 0, '6c5db8c9377e');
INSERT INTO public.errands VALUES ('LIMITS', 'check cost', '16 cost', '2026-12-31 11:57:10.827051+00', 0, '4b498735904b');
INSERT INTO public.errands VALUES ('PAY', 'stop', '19 time', '2027-01-04 11:56:41.649989+00', 0, 'faca98c8dfef');
INSERT INTO public.errands VALUES ('PAY', 'check cost', '19 cost', '2026-12-31 11:57:11.650346+00', 0, 'd4ab21574585');
INSERT INTO public.errands VALUES ('ROAMING', 'reservation', '4', '2026-12-31 13:26:43.196+00', 0, '419af229b99e');
INSERT INTO public.errands VALUES ('ROAMING', 'reservation', '5', '2026-12-31 13:26:43.335+00', 0, '63645049e994');
INSERT INTO public.errands VALUES ('CP16', 'clear cache', '', '2026-12-31 11:56:44.189371+00', 0, 'a76347b80ed7');
INSERT INTO public.errands VALUES ('CP16', 'local list', '', '2026-12-31 11:56:44.204135+00', 0, 'd47d1ae0a81e');
INSERT INTO public.errands VALUES ('CP201', 'local list', '', '2026-12-31 11:56:44.204135+00', 0, 'd47d1ae0a81e');
INSERT INTO public.errands VALUES ('CP16', 'settings', '', '2026-12-31 11:56:44.225928+00', 0, '818defd9fa7d');
INSERT INTO public.facts VALUES (1, 1, 4381235640091377439, '[["start","2026-12-31T11:26:35.592000Z",null,null,1000000,[]],"2026-12-31T11:56:35.592330Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (2, 1, 5348535999793971263, '[["update","2026-12-31T11:41:35.621000Z",null,null,null,[["2026-12-31T11:41:35.621000Z",3500000,null,null,null,null,null,null]]],"2026-12-31T11:56:35.621507Z",null,false]', NULL);
INSERT INTO public.facts VALUES (3, 1, 570823522806028406, '[["stop","2026-12-31T11:56:35.625000Z",null,null,6000000,[]],"2026-12-31T11:56:35.625274Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (4, 2, 306350295338600138, '[["start","2026-12-31T11:56:15.651000Z",null,null,1000000,[]],"2026-12-31T11:56:35.651396Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (5, 2, -4669652093088104878, '[["update","2026-12-31T11:56:25.673000Z",null,null,null,[["2026-12-31T11:56:25.673000Z",1100000,11000.0,null,40.0,null,null,null]]],"2026-12-31T11:56:35.673301Z",null,false]', NULL);
INSERT INTO public.facts VALUES (6, 2, -6519942873747300366, '[["stop","2026-12-31T11:56:35.676000Z",null,null,1200000,[]],"2026-12-31T11:56:35.676792Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (7, 3, 6542385926126505567, '[["start","2026-12-31T11:26:35.694000Z",null,null,1000000,[]],"2026-12-31T11:56:35.695066Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (8, 3, 5670623280535926055, '[["update","2026-12-31T11:41:35.707000Z",null,null,null,[["2026-12-31T11:41:35.707000Z",5500000,null,null,null,null,null,null]]],"2026-12-31T11:56:35.707746Z",null,false]', NULL);
INSERT INTO public.facts VALUES (9, 3, 2702376755359032748, '[["stop","2026-12-31T11:56:35.710000Z",null,null,10000000,[]],"2026-12-31T11:56:35.710271Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (10, 4, -7224368286863174905, '[["start","2026-12-31T11:56:15.762000Z",null,null,1000000,[]],"2026-12-31T11:56:35.762825Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (11, 4, 3819440540373099449, '[["update","2026-12-31T11:56:25.776000Z",null,null,null,[["2026-12-31T11:56:25.776000Z",1100000,11000.0,null,40.0,null,null,null]]],"2026-12-31T11:56:35.776981Z",null,false]', NULL);
INSERT INTO public.facts VALUES (12, 4, -51886327543438424, '[["stop","2026-12-31T11:56:35.779000Z",null,null,0,[]],"2026-12-31T11:56:35.779582Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (13, 5, -542154403579922909, '[["start","2026-12-31T11:56:15.791000Z",null,null,1000000,[]],"2026-12-31T11:56:35.791495Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (14, 5, 2660852196198887582, '[["update","2026-12-31T11:56:25.804000Z",null,null,null,[["2026-12-31T11:56:25.804000Z",1100000,11000.0,null,40.0,null,null,null]]],"2026-12-31T11:56:35.804221Z",null,false]', NULL);
INSERT INTO public.facts VALUES (15, 6, 1591273525829982387, '[["start","2026-12-31T11:26:35.855000Z",0,null,null,[["2026-12-31T11:26:35.855000Z",1000000,null,null,null,null,null,null]]],"2026-12-31T11:56:35.855555Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (16, 6, -1144853334579171629, '[["update","2026-12-31T11:41:35.870000Z",1,null,null,[["2026-12-31T11:41:35.870000Z",3500000,null,null,null,null,null,null]]],"2026-12-31T11:56:35.870361Z",null,false]', NULL);
INSERT INTO public.facts VALUES (17, 6, 2280672036645623828, '[["stop","2026-12-31T11:56:35.873000Z",2,null,null,[["2026-12-31T11:56:35.873000Z",6000000,null,null,null,null,null,null]]],"2026-12-31T11:56:35.874217Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (18, 7, 3245304436320323905, '[["start","2026-12-31T11:56:15.894000Z",0,null,null,[["2026-12-31T11:56:15.894000Z",1000000,null,null,null,null,null,null]]],"2026-12-31T11:56:35.894593Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (19, 7, -7193118429385238252, '[["update","2026-12-31T11:56:25.920000Z",1,null,null,[["2026-12-31T11:56:25.920000Z",1100000,11000.0,null,40.0,null,null,null]]],"2026-12-31T11:56:35.921226Z",null,false]', NULL);
INSERT INTO public.facts VALUES (20, 7, -2321631571174354240, '[["stop","2026-12-31T11:56:35.924000Z",2,null,null,[["2026-12-31T11:56:35.924000Z",1200000,null,null,null,null,null,null]]],"2026-12-31T11:56:35.924975Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (21, 8, 754055931703131259, '[["start","2026-12-31T11:26:35.951000Z",0,null,null,[["2026-12-31T11:26:35.951000Z",1000000,null,null,null,null,null,null]]],"2026-12-31T11:56:35.951895Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (22, 8, 3031582055585198222, '[["update","2026-12-31T11:41:35.969000Z",1,null,null,[["2026-12-31T11:41:35.969000Z",5500000,null,null,null,null,null,null]]],"2026-12-31T11:56:35.969396Z",null,false]', NULL);
INSERT INTO public.facts VALUES (23, 8, -795940913282763490, '[["stop","2026-12-31T11:56:35.974000Z",2,null,null,[["2026-12-31T11:56:35.974000Z",10000000,null,null,null,null,null,null]]],"2026-12-31T11:56:35.975242Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (24, 9, 7183886403549532670, '[["start","2026-12-31T11:56:16.026000Z",0,null,null,[["2026-12-31T11:56:16.026000Z",1000000,null,null,null,null,null,null]]],"2026-12-31T11:56:36.026691Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (25, 9, -7296706476142243319, '[["update","2026-12-31T11:56:26.039000Z",1,null,null,[["2026-12-31T11:56:26.039000Z",1100000,11000.0,null,40.0,null,null,null]]],"2026-12-31T11:56:36.039280Z",null,false]', NULL);
INSERT INTO public.facts VALUES (26, 9, -3278589430729912300, '[["stop","2026-12-31T11:56:36.041000Z",2,null,null,[["2026-12-31T11:56:36.041000Z",0,null,null,null,null,null,null]]],"2026-12-31T11:56:36.042511Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (27, 10, -4896697056787328899, '[["start","2026-12-31T11:56:16.054000Z",0,null,null,[["2026-12-31T11:56:16.054000Z",1000000,null,null,null,null,null,null]]],"2026-12-31T11:56:36.054369Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (28, 10, -7917176964257796403, '[["update","2026-12-31T11:56:26.065000Z",1,null,null,[["2026-12-31T11:56:26.065000Z",1100000,11000.0,null,40.0,null,null,null]]],"2026-12-31T11:56:36.065417Z",null,false]', NULL);
INSERT INTO public.facts VALUES (29, 11, -8002779544323483739, '[["start","2026-12-31T11:26:40.316000Z",null,null,1000000,[]],"2026-12-31T11:56:40.317013Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (30, 11, 817591574679815106, '[["update","2026-12-31T11:41:40.330000Z",null,null,null,[["2026-12-31T11:41:40.330000Z",3500000,null,null,null,null,null,null]]],"2026-12-31T11:56:40.331019Z",null,false]', NULL);
INSERT INTO public.facts VALUES (31, 11, 3673910022201839287, '[["stop","2026-12-31T11:56:40.333000Z",null,null,6000000,[]],"2026-12-31T11:56:40.333365Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (32, 12, -6545012767534043975, '[["start","2026-12-31T11:26:40.351000Z",null,null,1000000,[]],"2026-12-31T11:56:40.352097Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (33, 12, -8874136041917792128, '[["update","2026-12-31T11:41:40.363000Z",null,null,null,[["2026-12-31T11:41:40.363000Z",3500000,null,null,null,null,null,null]]],"2026-12-31T11:56:40.363682Z",null,false]', NULL);
INSERT INTO public.facts VALUES (34, 12, -8489633814737035404, '[["stop","2026-12-31T11:56:40.366000Z",null,null,6000000,[]],"2026-12-31T11:56:40.366516Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (35, 13, 8812255717150077994, '[["start","2026-12-31T11:26:40.387000Z",null,null,1000000,[]],"2026-12-31T11:56:40.387834Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (36, 13, -2825201852183079028, '[["update","2026-12-31T11:41:40.400000Z",null,null,null,[["2026-12-31T11:41:40.400000Z",3500000,null,null,null,null,null,null]]],"2026-12-31T11:56:40.400410Z",null,false]', NULL);
INSERT INTO public.facts VALUES (37, 13, 5712564482053111332, '[["stop","2026-12-31T11:56:40.402000Z",null,null,6000000,[]],"2026-12-31T11:56:40.402795Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (38, 14, 2242348830542643858, '[["start","2026-12-31T11:26:40.511000Z",0,null,null,[["2026-12-31T11:26:40.511000Z",1000000,null,null,null,null,null,null]]],"2026-12-31T11:56:40.511719Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (39, 14, -3230717054818205255, '[["update","2026-12-31T11:41:40.536000Z",1,null,null,[["2026-12-31T11:41:40.536000Z",3500000,null,null,null,null,null,null]]],"2026-12-31T11:56:40.537263Z",null,false]', NULL);
INSERT INTO public.facts VALUES (40, 14, 7224853198930167345, '[["stop","2026-12-31T11:56:40.546000Z",2,null,null,[["2026-12-31T11:56:40.546000Z",6000000,null,null,null,null,null,null]]],"2026-12-31T11:56:40.547363Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (41, 15, 212980498178303965, '[["start","2026-12-31T11:56:20.788000Z",null,null,1000000,[]],"2026-12-31T11:56:40.788742Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (42, 15, 979001554884542714, '[["update","2026-12-31T11:56:30.806000Z",null,null,null,[["2026-12-31T11:56:30.806000Z",1100000,11000.0,null,40.0,null,null,null]]],"2026-12-31T11:56:40.806347Z",null,false]', NULL);
INSERT INTO public.facts VALUES (43, 16, -479691075643647744, '[["start","2026-12-31T11:56:20.811000Z",null,null,1000000,[]],"2026-12-31T11:56:40.811513Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (44, 16, -837485789684572731, '[["update","2026-12-31T11:56:30.828000Z",null,null,null,[["2026-12-31T11:56:30.828000Z",1100000,11000.0,null,40.0,null,null,null]]],"2026-12-31T11:56:40.829406Z",null,false]', NULL);
INSERT INTO public.facts VALUES (45, 17, -556483004237802699, '[["start","2026-12-31T11:26:40.863000Z",null,null,1000000,[]],"2026-12-31T11:56:40.863724Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (46, 17, 1806164436600532733, '[["update","2026-12-31T11:41:40.875000Z",null,null,null,[["2026-12-31T11:41:40.875000Z",3500000,null,null,null,null,null,null]]],"2026-12-31T11:56:40.875469Z",null,false]', NULL);
INSERT INTO public.facts VALUES (47, 17, -1322390479699823639, '[["stop","2026-12-31T11:56:40.877000Z",null,null,6000000,[]],"2026-12-31T11:56:40.877685Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (48, 18, 2969852918737844288, '[["start","2026-12-31T11:26:41.314000Z",0,null,null,[["2026-12-31T11:26:41.314000Z",1000000,null,null,null,null,null,null]]],"2026-12-31T11:56:41.315179Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (49, 18, 2579834320256259846, '[["stop","2026-12-31T11:56:41.342000Z",1,null,null,[["2026-12-31T11:56:41.342000Z",9000000,null,null,null,null,null,null]]],"2026-12-31T11:56:41.343008Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (50, 19, 5652587405659132197, '[["start","2026-12-31T11:26:41.636000Z",0,null,null,[["2026-12-31T11:26:41.636000Z",1000000,null,null,null,null,null,null]]],"2026-12-31T11:56:41.637179Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (51, 20, -1392671114698247425, '[["start","2026-12-31T11:56:42.554000Z",0,null,null,[["2026-12-31T11:56:42.554000Z",1000000,null,null,null,null,null,null]]],"2026-12-31T11:56:42.554545Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (52, 20, 8999449476748625158, '[["stop","2026-12-31T11:56:42.710000Z",1,null,null,[["2026-12-31T11:56:42.710000Z",1100000,null,null,null,null,null,null]]],"2026-12-31T11:56:42.711146Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (53, 21, -3822777653165564823, '[["start","2026-12-31T11:56:22.887000Z",0,null,null,[["2026-12-31T11:56:22.887000Z",1000000,null,null,null,null,null,null]]],"2026-12-31T11:56:42.888150Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (54, 21, -7555169867001403276, '[["update","2026-12-31T11:56:32.913000Z",1,null,null,[["2026-12-31T11:56:32.913000Z",1100000,11000.0,null,40.0,null,null,null]]],"2026-12-31T11:56:42.914199Z",null,false]', NULL);
INSERT INTO public.facts VALUES (55, 22, 7892560767668518958, '[["start","2026-12-31T11:56:22.940000Z",0,null,null,[["2026-12-31T11:56:22.940000Z",1000000,null,null,null,null,null,null]]],"2026-12-31T11:56:42.941605Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (56, 22, -2655552974004648216, '[["update","2026-12-31T11:56:32.989000Z",1,null,null,[["2026-12-31T11:56:32.989000Z",1100000,11000.0,null,40.0,null,null,null]]],"2026-12-31T11:56:42.989496Z",null,false]', NULL);
INSERT INTO public.facts VALUES (57, 23, 1297031432297406861, '[["start","2026-12-31T11:26:43.674000Z",null,null,1000000,[]],"2026-12-31T11:56:43.674775Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (58, 23, 1861471161658849415, '[["update","2026-12-31T11:41:43.686000Z",null,null,null,[["2026-12-31T11:41:43.686000Z",2500000,null,null,null,null,null,null]]],"2026-12-31T11:56:43.686435Z",null,false]', NULL);
INSERT INTO public.facts VALUES (59, 23, -1940072042950001671, '[["stop","2026-12-31T11:56:43.688000Z",null,null,4000000,[]],"2026-12-31T11:56:43.688690Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (60, 24, -7909289884167758281, '[["start","2026-12-31T11:56:23.755000Z",null,null,1000000,[]],"2026-12-31T11:56:43.755441Z",null,false]', 'accepted');
INSERT INTO public.facts VALUES (61, 24, -5294368101366233880, '[["update","2026-12-31T11:56:33.769000Z",null,null,null,[["2026-12-31T11:56:33.769000Z",1100000,11000.0,null,40.0,null,null,null]]],"2026-12-31T11:56:43.769730Z",null,false]', NULL);
INSERT INTO public.facts VALUES (62, 21, 6889294997441838388, '[["stop","2026-12-31T11:56:43.991000Z",2,null,null,[["2026-12-31T11:56:43.991000Z",1200000,null,null,null,null,null,null]]],"2026-12-31T11:56:43.992339Z","Local",false]', NULL);
INSERT INTO public.facts VALUES (63, 24, -4418543946768782830, '[["stop","2026-12-31T11:56:44.031000Z",null,null,1200000,[]],"2026-12-31T11:56:44.032740Z","Local",false]', NULL);
INSERT INTO public.file_links VALUES ('bdfede485bc1de5758c8afe5089e0ac4e9b9eabb27ae04268c5cfb83bdfdbaca', '1a2cbf59b81-cb7bd2a7x', '2027-01-01 11:56:40.723685+00');
INSERT INTO public.file_links VALUES ('65effa8f932c4590d3ec0ae21d2226d7feab28b203b9864eaa70ad24064396f6', '1a2cbf59ba3-35be4b69x', '2027-01-01 11:56:40.739715+00');
INSERT INTO public.file_parts VALUES ('1a2cbf59b81-cb7bd2a7x', 0, '\x746865206669726d77617265');
INSERT INTO public.file_parts VALUES ('1a2cbf59ba3-35be4b69x', 0, '\x616c6c2069732077656c6c');
INSERT INTO public.files VALUES ('1a2cbf59b81-cb7bd2a7x', 'firmware', NULL, 'v2.bin', 12, 'aa0882bc95c6dadfdafdfa3169bb2c165b0dc4127731ead1007f74d620ef338e', NULL, '2026-12-31 11:56:40.705461+00');
INSERT INTO public.files VALUES ('1a2cbf59ba3-35be4b69x', 'log', 'CP16', 'station.log', 11, 'f70579cce37a17bd1c4c4061b0beff0fbf58853a2f0c72a14f93c8f30c6b7cec', NULL, '2026-12-31 11:56:40.739305+00');
INSERT INTO public.hub_cdrs VALUES (1, true, 'NL-TWO', '767286082', 'eaadec516754f4007ab74e2ccdb46a7984c084a9ad4558372f4b949cd2f8a690', 'card', 'CARD16', 'north', true, '767286082', NULL, NULL, '2026-12-31 10:56:43.624+00', NULL, 500, 7000000, NULL, NULL, NULL, NULL, '2026-12-31 11:56:43.640922+00', NULL);
INSERT INTO public.hub_cdrs VALUES (2, false, 'NL-TWO', 'd6c80c35-310d-400c-b80d-4d810bea9927', NULL, 'card', 'VISITOR', NULL, NULL, '23', 23, 'Yard, Utrecht', '2026-12-31 11:26:43+00', '2026-12-31 11:56:43+00', 1000, 3000000, 12000, 15000, 'EUR', NULL, '2026-12-31 11:56:43.692826+00', '2026-12-31 11:56:43.723405+00');
INSERT INTO public.hub_cdrs VALUES (3, false, 'NL-TWO', 'c948a2bc-3ac0-4883-a831-a66401b2ccc2', NULL, 'card', 'VISITOR', NULL, NULL, '24', 24, 'Yard, Utrecht', '2026-12-31 11:56:23+00', '2026-12-31 11:56:44+00', 1000, 200000, 800, 1000, 'EUR', NULL, '2026-12-31 11:56:44.038586+00', NULL);
INSERT INTO public.hub_contested VALUES ('CONTESTED');
INSERT INTO public.hub_cursor VALUES (1, 'e25458c99b295a32', 13);
INSERT INTO public.hub_listings VALUES ('78c7fadb43b4f34e29e1adbe3d7a4994042c5390c77ed8863a4bad473fa48f06', 'NL-TWO', 'card', 'Accepted', NULL, NULL, 'e25458c99b295a32');
INSERT INTO public.hub_listings VALUES ('aba7fc9365e6c567d836aafaa56a108453683fd0bf0cc202fd3164a30e2a44db', 'NL-TWO', 'card', 'Accepted', NULL, NULL, 'e25458c99b295a32');
INSERT INTO public.hub_unpublished VALUES (14, 'card', 'REVOKED');
INSERT INTO public.hub_unpublished VALUES (15, 'card', 'LATE');
INSERT INTO public.jobs VALUES ('poll eMSPs', '2026-12-31 12:11:34.49639+00', NULL);
INSERT INTO public.jobs VALUES ('sweep published locations', '2026-12-31 12:56:34.497894+00', NULL);
INSERT INTO public.jobs VALUES ('renew certificates', '2026-12-31 17:56:34.505942+00', NULL);
INSERT INTO public.jobs VALUES ('rotate passwords', '2026-12-31 12:56:34.51013+00', NULL);
INSERT INTO public.jobs VALUES ('poll checkouts', '2026-12-31 11:56:49.513251+00', NULL);
INSERT INTO public.jobs VALUES ('watch visitors'' quiet sessions', '2026-12-31 11:57:04.518413+00', NULL);
INSERT INTO public.jobs VALUES ('rotate payment secrets', '2026-12-31 12:56:34.520157+00', NULL);
INSERT INTO public.jobs VALUES ('settle overdue reviews', '2026-12-31 12:01:34.523203+00', NULL);
INSERT INTO public.jobs VALUES ('close silent sessions', '2026-12-31 12:01:34.528704+00', NULL);
INSERT INTO public.jobs VALUES ('settle waiting sessions', '2026-12-31 12:56:34.53173+00', NULL);
INSERT INTO public.jobs VALUES ('forget refused connections', '2026-12-31 12:01:34.561883+00', NULL);
INSERT INTO public.jobs VALUES ('forget eMSPs'' sessions', '2027-01-01 11:56:34.564473+00', NULL);
INSERT INTO public.jobs VALUES ('forget eMSPs'' reservations', '2027-01-01 11:56:34.569304+00', NULL);
INSERT INTO public.jobs VALUES ('forget old sign-ins', '2026-12-31 12:56:34.586205+00', NULL);
INSERT INTO public.jobs VALUES ('retention', '2027-01-01 11:56:34.599989+00', NULL);
INSERT INTO public.jobs VALUES ('forget seen vehicles', '2026-12-31 12:56:34.616133+00', NULL);
INSERT INTO public.jobs VALUES ('forget remote starts', '2027-01-01 11:56:34.624794+00', NULL);
INSERT INTO public.jobs VALUES ('forget old commands and reports', '2026-12-31 12:56:34.674575+00', NULL);
INSERT INTO public.jobs VALUES ('share overdue loads', '2026-12-31 11:56:54.492501+00', NULL);
INSERT INTO public.jobs VALUES ('payment deadlines', '2026-12-31 11:56:49.548664+00', NULL);
INSERT INTO public.key_fingerprints VALUES ('oprf', '40787a2ce818f55886f95fba5caa84ba');
INSERT INTO public.key_fingerprints VALUES ('passwords', 'a0d6f6fd8aa5b0b88681924a7658b400');
INSERT INTO public.key_fingerprints VALUES ('cluster', '02bb202e8409e36be76ce2774d6526f8');
INSERT INTO public.key_fingerprints VALUES ('ca', '8eb0cbca60e2460a4d8fa20b480244bd');
INSERT INTO public.key_fingerprints VALUES ('payments', 'ab13391ebb23f33e48934ef3c31b9e03');
INSERT INTO public.load_overrides VALUES ('DEPOT', 'works', 20, '2026-12-31 11:56:35.004123+00', '2026-12-31 14:56:34.952+00', 'daily');
INSERT INTO public.load_reminders VALUES ('DEPOT', '2026-12-31 14:56:34.952+00');
INSERT INTO public.load_shares VALUES ('ROAMING', 0, 'DEPOT', NULL, '2026-12-31 11:56:41.79611+00', 0, 0, 0, '2026-12-31 11:56:41.882814+00', '{"unit":"A","stack_level":3,"phases":3,"watts_per_amp":690}', NULL, NULL, 0, NULL, NULL, 0, '[]');
INSERT INTO public.load_shares VALUES ('ROAMING', 2, 'DEPOT', 22, '2026-12-31 11:56:41.79611+00', 8, 8, 0, '2026-12-31 11:56:43.18024+00', '{"unit":"A","stack_level":3,"phases":3,"watts_per_amp":690}', NULL, NULL, 0, NULL, NULL, 0, '[{"id":900002,"stack_level":0,"in_watts":false,"starts_at":"2026-12-31T11:56:22.940000Z","steps":[[0,8.0]],"duration":null,"repeats_after":null,"valid_from":null,"valid_to":null}]');
INSERT INTO public.local_lists VALUES ('CP201', 2, NULL, '{"CARD16":["Accepted",null,"vans"],"CARD201":["Accepted",null,"vans"],"CONTESTED":["Accepted",null,null],"FIVE-EURO":["Accepted",null,null],"MOVED":["Accepted",null,"vans"],"ONE-HOUR":["Accepted",null,null],"REMOTE":["Accepted",null,"vans"],"RESERVER":["Accepted",null,"vans"],"REVOKED":["Accepted",null,"vans"]}', '2026-12-31 11:56:43.610922+00');
INSERT INTO public.local_lists VALUES ('CP16', 2, NULL, '{"CARD16":["Accepted",null,"vans"],"CARD201":["Accepted",null,"vans"],"CONTESTED":["Accepted",null,null],"FIVE-EURO":["Accepted",null,null],"MOVED":["Accepted",null,"vans"],"ONE-HOUR":["Accepted",null,null],"REMOTE":["Accepted",null,"vans"],"RESERVER":["Accepted",null,"vans"],"REVOKED":["Accepted",null,"vans"]}', '2026-12-31 11:56:43.613194+00');
INSERT INTO public.locations VALUES ('YARD', 'Yard', 'Singel 2', 'Utrecht', 'NLD', '52.090737', '5.121420', 'Europe/Amsterdam', '3511 AA', NULL, 'PARKING_LOT', true, NULL, 0, '2026-12-31 11:56:34.9198+00');
INSERT INTO public.locations VALUES ('DEPOT', 'Depot', 'Singel 2', 'Utrecht', 'NLD', '52.090737', '5.121420', 'Europe/Amsterdam', '3511 AA', NULL, 'PARKING_LOT', true, 400, 60, '2026-12-31 11:56:34.941755+00');
INSERT INTO public.outbox VALUES (73, 'webhook:127.0.0.1/WEBHOOK-HASH', 'session:21', 'cdr.issued', '{"id":"0a257b04-314b-42eb-88ba-85624663c389","type":"cdr.issued","timestamp":"2026-12-31T11:56:44.008292Z","data":{"id":"f206dc8b-e7a9-4179-bf67-809dbf88bdda","session":21,"station":"ROAMING","evse":1,"evse_id":"NL*ONE*EROAMING*1","location":{"id":"DEPOT","name":"Depot","address":"Singel 2","city":"Utrecht","postal_code":"3511 AA","state":null,"country":"NLD","coordinates":{"latitude":"52.090737","longitude":"5.121420"},"time_zone":"Europe/Amsterdam","parking_type":"PARKING_LOT","publish":true,"max_amps":40,"fallback_amps":6,"updated_at":"2026-12-31T11:56:34.941755Z"},"payer":{"method":"card","token":"EMSP-MOVED","partner":"DE-EMS","account":null,"contract":"DEEMSC00000002","reference":"9f26f0b7-5334-44c4-b0ce-24f39d1597cc"},"issued_at":"2026-12-31T11:56:43.998257Z","energy_wh":200,"cost":{"excl_vat":"0.08","incl_vat":"0.10","currency":"EUR"},"credit":false,"credit_reference_id":null,"tariffs":[{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}],"signed":[],"currency":"EUR","start_date_time":"2026-12-31T11:56:22Z","end_date_time":"2026-12-31T11:56:43Z","total_cost":{"excl_vat":"0.08","incl_vat":"0.10"},"total_energy":"0.2000","total_time":"0.0058","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"0.0800","incl_vat":"0.1000"},"lines":[{"type":"ENERGY","volume":"0.2000","billed_volume":"0.2000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"0.0800","incl_vat":"0.1000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:56:22Z","dimensions":[{"type":"ENERGY","volume":"0.2000"},{"type":"TIME","volume":"0.0058"}],"tariff_id":"DAY"}]}}', '2026-12-31 11:56:44.008296+00', 1, false, 'HTTP 503', '2026-12-31 11:56:44.515017+00', NULL);
INSERT INTO public.outbox VALUES (71, 'ocpi:DE-EMS', 'session 21', 'session', '{"session":"21","state":true}', '2026-12-31 11:56:44.004777+00', 1, false, 'cannot connect to 127.0.0.1:36025: Connect call failed (''127.0.0.1'', 36025)', '2026-12-31 11:56:44.451041+00', NULL);
INSERT INTO public.outbox VALUES (72, 'ocpi:DE-EMS', 'cdrs', 'cdr:f206dc8b-e7a9-4179-bf67-809dbf88bdda', '{"cdr":"f206dc8b-e7a9-4179-bf67-809dbf88bdda","state":false}', '2026-12-31 11:56:44.007641+00', 1, false, 'cannot connect to 127.0.0.1:36025: Connect call failed (''127.0.0.1'', 36025)', '2026-12-31 11:56:44.511341+00', NULL);
INSERT INTO public.outbox VALUES (74, 'hub:NL-TWO', '24', 'cdr', '{"cdr":"c948a2bc-3ac0-4883-a831-a66401b2ccc2"}', '2026-12-31 11:56:44.043201+00', 2, false, 'the hub is not connected: [Errno 111] Connect call failed (''127.0.0.1'', 51019)', '2026-12-31 11:56:45.374858+00', NULL);
INSERT INTO public.outbox VALUES (82, 'hub-list', 'tokens', 'changes', NULL, '2026-12-31 11:56:44.205452+00', 0, false, NULL, '2026-12-31 11:56:44.205452+00', NULL);
INSERT INTO public.outbox VALUES (81, 'hub-list', 'tokens', 'changes', NULL, '2026-12-31 11:56:44.18704+00', 1, false, 'the hub is not connected: [Errno 111] Connect call failed (''127.0.0.1'', 51019)', '2026-12-31 11:56:44.644092+00', NULL);
INSERT INTO public.outbox VALUES (83, 'payments:station:PAY', 'stop ZPNJ-ZXML-NKGW', 'stop', '"ZPNJ-ZXML-NKGW"', '2026-12-31 11:56:44.240504+00', 1, false, 'the station is offline', '2026-12-31 11:56:44.660158+00', NULL);
INSERT INTO public.outbox VALUES (84, 'payments:station:PAY', 'LYWP-YYSR-UNSM', 'check', '"LYWP-YYSR-UNSM"', '2026-12-31 11:56:44.265898+00', 0, false, NULL, '2026-12-31 11:56:44.265898+00', NULL);
INSERT INTO public.outbox VALUES (85, 'payments:station:PAY', 'WZXK-NMNP-QKGZ', 'start', '"WZXK-NMNP-QKGZ"', '2026-12-31 11:56:44.29059+00', 0, false, NULL, '2026-12-31 11:56:44.29059+00', NULL);
INSERT INTO public.outbox VALUES (80, 'ocpi:DE-EMS', 'location DEPOT', 'location', '{"location":"DEPOT","state":true}', '2026-12-31 11:56:44.169301+00', 0, false, NULL, NULL, NULL);
INSERT INTO public.outbox VALUES (77, 'ocpi:DE-EMS', 'reservation RD2DF6FDC15B3BE86', 'reservation cancelled', '{"url":"http://emsp.invalid/ocpi/2.2.1/commands/RESERVE_NOW/d930d34e-295e-46b0-8e18-89a627febc69","until":"2026-12-31T13:26:43.335000Z","state":true}', '2026-12-31 11:56:44.079302+00', 1, false, 'cannot connect to 127.0.0.1:36025: Connect call failed (''127.0.0.1'', 36025)', '2026-12-31 11:56:44.833058+00', NULL);
INSERT INTO public.outbox VALUES (78, 'ocpi:DE-EMS', 'location DEPOT', 'status:ROAMING-1-C5F934053B', '{"location":"DEPOT","evse":"ROAMING-1-C5F934053B","patch":{"status":"AVAILABLE","last_updated":"2026-12-31T11:56:44.087Z"},"state":true}', '2026-12-31 11:56:44.090758+00', 1, false, 'cannot connect to 127.0.0.1:36025: Connect call failed (''127.0.0.1'', 36025)', '2026-12-31 11:56:44.912369+00', NULL);
INSERT INTO public.outbox VALUES (79, 'ocpi:DE-EMS', 'tariff NIGHT', 'tariffs state', '{"method":"PUT","module":"tariffs","side":"RECEIVER","path":["NL","ONE","NIGHT"],"query":{},"body":{"country_code":"NL","party_id":"ONE","id":"NIGHT","currency":"EUR","elements":[{"price_components":[{"type":"ENERGY","price":0.4,"vat":25,"step_size":1}]}],"last_updated":"2026-12-31T11:56:44.098Z"},"to":null,"state":true}', '2026-12-31 11:56:44.099996+00', 1, false, 'cannot connect to 127.0.0.1:36025: Connect call failed (''127.0.0.1'', 36025)', '2026-12-31 11:56:44.892282+00', NULL);
INSERT INTO public.outbox VALUES (76, 'ocpi:DE-EMS', 'session RD2DF6FDC15B3BE86', 'session', '{"session":"RD2DF6FDC15B3BE86","state":true}', '2026-12-31 11:56:44.07764+00', 1, false, 'cannot connect to 127.0.0.1:36025: Connect call failed (''127.0.0.1'', 36025)', '2026-12-31 11:56:44.811185+00', NULL);
INSERT INTO public.outbox VALUES (75, 'webhook:127.0.0.1/WEBHOOK-HASH', 'session:24', 'cdr.issued', '{"id":"e06cd5c2-2afe-487d-82fb-55287dd2c86b","type":"cdr.issued","timestamp":"2026-12-31T11:56:44.044180Z","data":{"id":"c948a2bc-3ac0-4883-a831-a66401b2ccc2","session":24,"station":"VISITED","evse":1,"evse_id":"NL*ONE*EVISITED*1","location":{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","postal_code":"3511 AA","state":null,"country":"NLD","coordinates":{"latitude":"52.090737","longitude":"5.121420"},"time_zone":"Europe/Amsterdam","parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":0,"updated_at":"2026-12-31T11:56:34.919800Z"},"payer":{"method":"card","token":"VISITOR","partner":"NL-TWO","account":null,"contract":null,"reference":null},"issued_at":"2026-12-31T11:56:44.038586Z","energy_wh":200,"cost":{"excl_vat":"0.08","incl_vat":"0.10","currency":"EUR"},"credit":false,"credit_reference_id":null,"tariffs":[{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}],"signed":[],"currency":"EUR","start_date_time":"2026-12-31T11:56:23Z","end_date_time":"2026-12-31T11:56:44Z","total_cost":{"excl_vat":"0.08","incl_vat":"0.10"},"total_energy":"0.2000","total_time":"0.0058","total_parking_time":"0.0000","total_energy_cost":{"excl_vat":"0.0800","incl_vat":"0.1000"},"lines":[{"type":"ENERGY","volume":"0.2000","billed_volume":"0.2000","unit":"kWh","price":"0.40","vat":"25","step_size":1,"excl_vat":"0.0800","incl_vat":"0.1000"}],"charging_periods":[{"start_date_time":"2026-12-31T11:56:23Z","dimensions":[{"type":"ENERGY","volume":"0.2000"},{"type":"TIME","volume":"0.0058"}],"tariff_id":"DAY"}]}}', '2026-12-31 11:56:44.044186+00', 1, false, 'HTTP 503', '2026-12-31 11:56:44.965903+00', NULL);
INSERT INTO public.outbox VALUES (86, 'payments:display:QR', 'QR', 'change', 'false', '2026-12-31 11:56:44.307934+00', 1, false, NULL, '2026-12-31 11:56:44.568936+00', NULL);
INSERT INTO public.partner_invitations VALUES ('298d92ddf1d0cf4150c7045eccbbe9d80a9cd40d3b6c611e1621eace028c539e', true, NULL, '2027-01-14 11:56:42.876746+00');
INSERT INTO public.partner_polls VALUES ('DE-EMS', 'vehicles', '2026-12-31 11:56:41.932326+00', '2026-12-31 11:56:41.932326+00');
INSERT INTO public.partner_polls VALUES ('DE-EMS', 'tokens', '2026-12-31 11:56:41.932468+00', '2026-12-31 11:56:41.932468+00');
INSERT INTO public.partner_reservations VALUES ('RF8EB7F8B143B7D23', 'DE-EMS', 'B7C113BB-42DF-4E94-A826-B2713C9A631D', 4, 'EMSP-CARD', 'DEPOT', 'ROAMING', 3, 'http://emsp.invalid/ocpi/2.2.1/commands/RESERVE_NOW/ad802c31-21b9-44a3-b5d8-fc9dba19c4c2', '2026-12-31 13:26:43.196+00');
INSERT INTO public.partner_sessions VALUES (1, 'DE-EMS', '20', 20, '{"country_code":"NL","party_id":"ONE","id":"20","start_date_time":"2026-12-31T11:56:42.554Z","end_date_time":"2026-12-31T11:56:42.710Z","kwh":0.1,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001"},"auth_method":"AUTH_REQUEST","authorization_reference":"0ca2b8fd-3954-4894-9e46-de58e90824cf","location_id":"DEPOT","evse_uid":"ROAMING-1-C5F934053B","connector_id":"1","currency":"EUR","charging_periods":[{"start_date_time":"2026-12-31T11:56:42Z","dimensions":[{"type":"ENERGY","volume":0.1},{"type":"TIME","volume":0}],"tariff_id":"DAY"}],"total_cost":{"excl_vat":0.04,"incl_vat":0.05},"status":"COMPLETED","last_updated":"2026-12-31T11:56:42.721Z"}', NULL, false, '2026-12-31 11:56:42.721+00');
INSERT INTO public.partner_sessions VALUES (3, 'DE-EMS', '22', 22, '{"country_code":"NL","party_id":"ONE","id":"22","start_date_time":"2026-12-31T11:56:22.940Z","kwh":0,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-MOVED","type":"RFID","contract_id":"DEEMSC00000002"},"auth_method":"AUTH_REQUEST","authorization_reference":"2bbe729a-6cb6-4935-bc7c-061d48d33258","location_id":"DEPOT","evse_uid":"ROAMING-2-FFEA98D3A8","connector_id":"1","currency":"EUR","status":"ACTIVE","last_updated":"2026-12-31T11:56:42.985Z"}', NULL, true, '2026-12-31 11:56:42.985+00');
INSERT INTO public.partner_sessions VALUES (4, 'DE-EMS', 'RF8EB7F8B143B7D23', NULL, '{"country_code":"NL","party_id":"ONE","id":"RF8EB7F8B143B7D23","start_date_time":"2026-12-31T11:56:43.232Z","kwh":0,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001"},"auth_method":"COMMAND","authorization_reference":"0c4d367a-ead8-40b7-b7fb-7220486f5ae6","location_id":"DEPOT","evse_uid":"ROAMING-3-9528A17665","connector_id":"#NA","currency":"EUR","status":"RESERVATION","last_updated":"2026-12-31T11:56:43.249Z"}', NULL, false, '2026-12-31 11:56:43.249+00');
INSERT INTO public.partner_sessions VALUES (2, 'DE-EMS', '21', 21, '{"country_code":"NL","party_id":"ONE","id":"21","start_date_time":"2026-12-31T11:56:22.887Z","end_date_time":"2026-12-31T11:56:43.991Z","kwh":0.2,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-MOVED","type":"RFID","contract_id":"DEEMSC00000002"},"auth_method":"AUTH_REQUEST","authorization_reference":"9f26f0b7-5334-44c4-b0ce-24f39d1597cc","location_id":"DEPOT","evse_uid":"ROAMING-1-C5F934053B","connector_id":"1","currency":"EUR","charging_periods":[{"start_date_time":"2026-12-31T11:56:22Z","dimensions":[{"type":"ENERGY","volume":0.2},{"type":"TIME","volume":0.0058}],"tariff_id":"DAY"}],"total_cost":{"excl_vat":0.08,"incl_vat":0.1},"status":"COMPLETED","last_updated":"2026-12-31T11:56:44.004Z"}', NULL, false, '2026-12-31 11:56:44.004+00');
INSERT INTO public.partner_sessions VALUES (5, 'DE-EMS', 'RD2DF6FDC15B3BE86', NULL, '{"country_code":"NL","party_id":"ONE","id":"RD2DF6FDC15B3BE86","start_date_time":"2026-12-31T11:56:43.358Z","end_date_time":"2026-12-31T11:56:44.077Z","kwh":0,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001"},"auth_method":"COMMAND","authorization_reference":"7fe2d44a-9350-4dd6-b6e9-092c3e740bd5","location_id":"DEPOT","evse_uid":"ROAMING-4-77E9837022","connector_id":"#NA","currency":"EUR","status":"COMPLETED","last_updated":"2026-12-31T11:56:44.077Z"}', NULL, false, '2026-12-31 11:56:44.077+00');
INSERT INTO public.partner_tokens VALUES ('EMSP-CARD', 'DE-EMS', 'DE-EMS', 'RFID', true, '{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001","issuer":"Example Mobility","valid":true,"whitelist":"ALLOWED_OFFLINE","last_updated":"2026-12-31T11:56:35.519Z"}', '2026-12-31 11:56:35.519+00', '2026-12-31 11:56:41.979615+00');
INSERT INTO public.partner_tokens VALUES ('EMSP-MOVED', 'DE-EMS', 'DE-EMS', 'RFID', true, '{"country_code":"DE","party_id":"EMS","uid":"EMSP-MOVED","type":"RFID","contract_id":"DEEMSC00000002","issuer":"Example Mobility","valid":true,"whitelist":"ALLOWED_OFFLINE","last_updated":"2026-12-31T11:56:42.340Z"}', '2026-12-31 11:56:42.34+00', '2026-12-31 11:56:42.418645+00');
INSERT INTO public.partner_vehicles VALUES ('3a3d5b52d6570c77d6761a9d0a966f8b20b2ba977cc0a2695476124e8eafee9f', 'DE-EMS', 'DE-EMS', 'DEEMSC00000001', 'granted', '2026-12-31 11:56:42.753+00', '2026-12-31 11:56:42.753+00', '2026-12-31 11:56:42.791681+00');
INSERT INTO public.partners VALUES ('DE-EMS', 'Example Mobility', '["DE-EMS"]', 'http://emsp.invalid/ocpi/versions', 'kjRj6hLxo_Qj48FB6KdZjha871OlsOHPYqyNrI0urbvs', 'f92201aae3ba446d5e69ed6e08ccf8771a0da07c36e362ad218ad6234c674bfd', false, '[{"identifier":"credentials","role":"SENDER","url":"http://emsp.invalid/ocpi/2.2.1/credentials"},{"identifier":"tokens","role":"SENDER","url":"http://emsp.invalid/ocpi/2.2.1/tokens"},{"identifier":"vehicles","role":"SENDER","url":"http://emsp.invalid/ocpi/2.2.1/vehicles"},{"identifier":"oprf","role":"SENDER","url":"http://emsp.invalid/ocpi/2.2.1/oprf"},{"identifier":"locations","role":"RECEIVER","url":"http://emsp.invalid/ocpi/2.2.1/locations"},{"identifier":"tariffs","role":"RECEIVER","url":"http://emsp.invalid/ocpi/2.2.1/tariffs"},{"identifier":"sessions","role":"RECEIVER","url":"http://emsp.invalid/ocpi/2.2.1/sessions"},{"identifier":"cdrs","role":"RECEIVER","url":"http://emsp.invalid/ocpi/2.2.1/cdrs"},{"identifier":"commands","role":"SENDER","url":"http://emsp.invalid/ocpi/2.2.1/commands"},{"identifier":"chargingprofiles","role":"SENDER","url":"http://emsp.invalid/ocpi/2.2.1/chargingprofiles"}]', '{}', NULL, '2026-12-31 11:56:41.886489+00', '2026-12-31 11:56:41.92876+00', 2);
INSERT INTO public.payment_demo_checkouts VALUES ('ZPNJ-ZXML-NKGW', 5000, 'EUR', 'reserved');
INSERT INTO public.payment_demo_checkouts VALUES ('LYWP-YYSR-UNSM', 5000, 'EUR', 'reserved');
INSERT INTO public.payment_demo_checkouts VALUES ('WZXK-NMNP-QKGZ', 5000, 'EUR', 'reserved');
INSERT INTO public.payment_displays VALUES ('PAY', 'active', NULL, '6fc0526604c697f2d5c503166ff2e2ab', '2026-12-31 11:56:40.981897+00', '[{"salt":"6fc0526604c697f2d5c503166ff2e2ab","validity":30,"until":null}]', 'abb26c7311e46d6b16df7933e48ceb9f808aa4200c5a717302385e0a22295cef');
INSERT INTO public.payment_displays VALUES ('QR', 'pending', NULL, 'ca97966e2544bb881257437f40413500', '2026-12-31 11:56:44.307343+00', '[{"salt":"39aeb64e50fa57106093bb6eb767c3f0","validity":30,"until":null},{"salt":"ca97966e2544bb881257437f40413500","validity":30,"until":null}]', NULL);
INSERT INTO public.payment_holds VALUES ('PAY', 2, '2026-12-31 11:56:41.549347+00', '2026-12-31 11:58:41.575069+00');
INSERT INTO public.payment_holds VALUES ('PAY', 3, '2026-12-31 11:56:41.723262+00', '2026-12-31 11:58:41.750304+00');
INSERT INTO public.payment_refunds VALUES ('UXLT-TTQY-WLLW', 'JQQS-HLYK-PQGJ', 'k1', 100, 'sent', 'A courtesy', 'main key', NULL, '2026-12-31 11:56:41.441395+00');
INSERT INTO public.payments VALUES ('JQQS-HLYK-PQGJ', 'e31a42c9a05f98d66d890d8c584e95ec3984c4263f1c00ccd42787d46cdcfad6', 'PAY', 1, 'demo', 'EUR', '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', 'WPNMQWZKZWKKNXPNHJLN', '2026-12-31 11:56:41.194742+00', NULL, 'paid', NULL, NULL, NULL, NULL, 5000, 'JQQS-HLYK-PQGJ', 'demo', 'JQQS-HLYK-PQGJ', '2026-12-31 11:56:41.272725+00', true, false, 18, 400, 400, 400, 100, 0);
INSERT INTO public.payments VALUES ('ZPNJ-ZXML-NKGW', '991c44a8d1c59c833b48791a43ab40e19651c7dffc5618c0baa4f80730bff948', 'PAY', 1, 'demo', 'EUR', '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', 'WPWHRUKMKXZGHUZWHTZQ', '2026-12-31 11:56:41.480248+00', '2027-01-05 11:56:41.601875+00', 'charging', NULL, NULL, NULL, NULL, 5000, 'ZPNJ-ZXML-NKGW', 'demo', 'ZPNJ-ZXML-NKGW', '2026-12-31 11:56:41.601875+00', true, true, 19, NULL, 0, 0, 0, 0);
INSERT INTO public.payments VALUES ('LYWP-YYSR-UNSM', 'e3558f31a46a6364cdd98c70ecaf06ac56fa69081b6e7a1fa55bf393f92f4fd1', 'PAY', 2, 'demo', 'EUR', '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', 'WPGSNKUZXXRRNUUYWRXT', '2026-12-31 11:56:41.544108+00', '2027-01-01 11:56:44.264673+00', 'checking', 'cancelled', NULL, NULL, NULL, 5000, 'LYWP-YYSR-UNSM', 'demo', 'LYWP-YYSR-UNSM', '2026-12-31 11:56:41.671941+00', true, true, NULL, NULL, 0, 0, 0, 0);
INSERT INTO public.payments VALUES ('WZXK-NMNP-QKGZ', 'dec343dc7ebe2fb50a93dfd348f10928b5e81e4ab7e503f4c660ef5f53efce2b', 'PAY', 3, 'demo', 'EUR', '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', 'WPWWRLRRRPUMWUTPUXZZ', '2026-12-31 11:56:41.719422+00', '2026-12-31 12:56:44.28515+00', 'starting', NULL, NULL, NULL, NULL, 5000, 'WZXK-NMNP-QKGZ', 'demo', 'WZXK-NMNP-QKGZ', '2026-12-31 11:56:44.28515+00', false, false, NULL, NULL, 0, 0, 0, 0);
INSERT INTO public.published_evses VALUES ('QR-1-CB12A972F2', 'YARD', 'QR', 1, 'UNKNOWN', '{"evse_id":"NL*ONE*EQR*1","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('QR-2-A79074F555', 'YARD', 'QR', 2, 'UNKNOWN', '{"evse_id":"NL*ONE*EQR*2","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('QR-3-05BB27A507', 'YARD', 'QR', 3, 'UNKNOWN', '{"evse_id":"NL*ONE*EQR*3","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('QR-4-DB2FD1CB13', 'YARD', 'QR', 4, 'UNKNOWN', '{"evse_id":"NL*ONE*EQR*4","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('PAY-1-64D9F51182', 'YARD', 'PAY', 1, 'CHARGING', '{"evse_id":"NL*ONE*EPAY*1","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('PAY-2-05793B6B72', 'YARD', 'PAY', 2, 'CHARGING', '{"evse_id":"NL*ONE*EPAY*2","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('PAY-3-FBDFA9EA07', 'YARD', 'PAY', 3, 'CHARGING', '{"evse_id":"NL*ONE*EPAY*3","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('PAY-4-89C4DC3B82', 'YARD', 'PAY', 4, 'UNKNOWN', '{"evse_id":"NL*ONE*EPAY*4","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('SECURE-1-3B5541EA82', 'YARD', 'SECURE', 1, 'UNKNOWN', '{"evse_id":"NL*ONE*ESECURE*1","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('SECURE-2-64ECBEF96E', 'YARD', 'SECURE', 2, 'UNKNOWN', '{"evse_id":"NL*ONE*ESECURE*2","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('SECURE-3-377BD0E2CB', 'YARD', 'SECURE', 3, 'UNKNOWN', '{"evse_id":"NL*ONE*ESECURE*3","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('SECURE-4-E53374D7D6', 'YARD', 'SECURE', 4, 'UNKNOWN', '{"evse_id":"NL*ONE*ESECURE*4","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('CP201-1-63B25600D2', 'YARD', 'CP201', 1, 'CHARGING', '{"evse_id":"NL*ONE*ECP201*1","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('CP201-2-610E6102FF', 'YARD', 'CP201', 2, 'AVAILABLE', '{"evse_id":"NL*ONE*ECP201*2","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('CP201-3-9D97A01453', 'YARD', 'CP201', 3, 'AVAILABLE', '{"evse_id":"NL*ONE*ECP201*3","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('CP201-4-EC7639D534', 'YARD', 'CP201', 4, 'AVAILABLE', '{"evse_id":"NL*ONE*ECP201*4","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('LIMITS-1-4B8E435297', 'YARD', 'LIMITS', 1, 'CHARGING', '{"evse_id":"NL*ONE*ELIMITS*1","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["TIME"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('LIMITS-2-D6D054FEB6', 'YARD', 'LIMITS', 2, 'CHARGING', '{"evse_id":"NL*ONE*ELIMITS*2","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["TIME"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('LIMITS-3-906DD4F557', 'YARD', 'LIMITS', 3, 'UNKNOWN', '{"evse_id":"NL*ONE*ELIMITS*3","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["TIME"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('LIMITS-4-C53E1B1E12', 'YARD', 'LIMITS', 4, 'UNKNOWN', '{"evse_id":"NL*ONE*ELIMITS*4","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["TIME"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('UNPRICED-1-E55B7BF79C', 'YARD', 'UNPRICED', 1, 'AVAILABLE', '{"evse_id":"NL*ONE*EUNPRICED*1","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":null}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('UNPRICED-2-6E54CEC684', 'YARD', 'UNPRICED', 2, 'UNKNOWN', '{"evse_id":"NL*ONE*EUNPRICED*2","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":null}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('UNPRICED-3-ACB2FB2A9D', 'YARD', 'UNPRICED', 3, 'UNKNOWN', '{"evse_id":"NL*ONE*EUNPRICED*3","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":null}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('UNPRICED-4-F5FA773909', 'YARD', 'UNPRICED', 4, 'UNKNOWN', '{"evse_id":"NL*ONE*EUNPRICED*4","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":null}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('CP16-1-5F6954E5E2', 'YARD', 'CP16', 1, 'CHARGING', '{"evse_id":"NL*ONE*ECP16*1","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('CP16-2-3534C9284B', 'YARD', 'CP16', 2, 'AVAILABLE', '{"evse_id":"NL*ONE*ECP16*2","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('CP16-3-83E3085F68', 'YARD', 'CP16', 3, 'AVAILABLE', '{"evse_id":"NL*ONE*ECP16*3","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('CP16-4-FE0FC50B96', 'YARD', 'CP16', 4, 'AVAILABLE', '{"evse_id":"NL*ONE*ECP16*4","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:41.989746+00', '2026-12-31 11:56:41.989746+00');
INSERT INTO public.published_evses VALUES ('VISITED-2-73E936913E', 'YARD', 'VISITED', 2, 'UNKNOWN', '{"evse_id":"NL*ONE*EVISITED*2","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:43.545373+00', '2026-12-31 11:56:43.545373+00');
INSERT INTO public.published_evses VALUES ('VISITED-3-DF1DFEBB76', 'YARD', 'VISITED', 3, 'UNKNOWN', '{"evse_id":"NL*ONE*EVISITED*3","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:43.545373+00', '2026-12-31 11:56:43.545373+00');
INSERT INTO public.published_evses VALUES ('VISITED-4-8E940E8893', 'YARD', 'VISITED', 4, 'UNKNOWN', '{"evse_id":"NL*ONE*EVISITED*4","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:43.545373+00', '2026-12-31 11:56:43.545373+00');
INSERT INTO public.published_evses VALUES ('VISITED-1-B6533702FF', 'YARD', 'VISITED', 1, 'CHARGING', '{"evse_id":"NL*ONE*EVISITED*1","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["DAY"]}]}', '2026-12-31 11:56:43.545373+00', '2026-12-31 11:56:43.807979+00');
INSERT INTO public.published_evses VALUES ('ROAMING-1-C5F934053B', 'DEPOT', 'ROAMING', 1, 'UNKNOWN', '{"evse_id":"NL*ONE*EROAMING*1","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["NIGHT"]}]}', '2026-12-31 11:56:44.164095+00', '2026-12-31 11:56:44.164095+00');
INSERT INTO public.published_evses VALUES ('ROAMING-2-FFEA98D3A8', 'DEPOT', 'ROAMING', 2, 'UNKNOWN', '{"evse_id":"NL*ONE*EROAMING*2","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["NIGHT"]}]}', '2026-12-31 11:56:44.164095+00', '2026-12-31 11:56:44.164095+00');
INSERT INTO public.published_evses VALUES ('ROAMING-3-9528A17665', 'DEPOT', 'ROAMING', 3, 'UNKNOWN', '{"evse_id":"NL*ONE*EROAMING*3","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["NIGHT"]}]}', '2026-12-31 11:56:44.164095+00', '2026-12-31 11:56:44.164095+00');
INSERT INTO public.published_evses VALUES ('ROAMING-4-77E9837022', 'DEPOT', 'ROAMING', 4, 'UNKNOWN', '{"evse_id":"NL*ONE*EROAMING*4","connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null,"tariff_ids":["NIGHT"]}]}', '2026-12-31 11:56:44.164095+00', '2026-12-31 11:56:44.164095+00');
INSERT INTO public.published_locations VALUES (2, 'YARD', 'YARD', '{"id":"YARD","publish":true,"name":"Yard","address":"Singel 2","city":"Utrecht","postal_code":"3511 AA","state":null,"country":"NLD","coordinates":{"latitude":"52.090737","longitude":"5.121420"},"parking_type":"PARKING_LOT","time_zone":"Europe/Amsterdam"}', '2026-12-31 11:56:43.807979+00');
INSERT INTO public.published_locations VALUES (1, 'DEPOT', 'DEPOT', '{"id":"DEPOT","publish":true,"name":"Depot","address":"Singel 2","city":"Utrecht","postal_code":"3511 AA","state":null,"country":"NLD","coordinates":{"latitude":"52.090737","longitude":"5.121420"},"parking_type":"PARKING_LOT","time_zone":"Europe/Amsterdam"}', '2026-12-31 11:56:44.164095+00');
INSERT INTO public.readings VALUES (1, 'CP16', 0, 6435093804144102389, '2026-12-31 11:56:40.754087+00', '[["update","2026-12-31T11:56:40.753000Z",null,null,null,[["2026-12-31T11:56:40.753000Z",123456000,null,null,null,null,null,null]]],"2026-12-31T11:56:40.754087Z",null,false]');
INSERT INTO public.refusals VALUES ('SECURE', '127.0.0.1', 'wrong_password', 1, '2026-12-31 11:56:40.971543+00', '2026-12-31 11:56:40.971543+00');
INSERT INTO public.remote_starts VALUES (1, 'CP16', 2, 'REMOTE', NULL, '{"energy_wh":2000,"seconds":null,"cost":null}', '2026-12-31 12:11:40.611791+00', NULL);
INSERT INTO public.remote_starts VALUES (2, 'CP201', 2, 'REMOTE', NULL, '{"energy_wh":2000,"seconds":null,"cost":null}', '2026-12-31 12:11:40.668802+00', NULL);
INSERT INTO public.remote_starts VALUES (4, 'PAY', 1, 'WPNMQWZKZWKKNXPNHJLN', '{"method":"web_payment","token":"WPNMQWZKZWKKNXPNHJLN","channel":"payments","partner":null,"account":null,"contract":null,"reference":"JQQS-HLYK-PQGJ","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":345600,"cost":"50.00"},"details":{},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}}', '{"energy_wh":null,"seconds":null,"cost":null}', '2026-12-31 12:11:41.298828+00', 18);
INSERT INTO public.remote_starts VALUES (6, 'PAY', 1, 'WPWHRUKMKXZGHUZWHTZQ', '{"method":"web_payment","token":"WPWHRUKMKXZGHUZWHTZQ","channel":"payments","partner":null,"account":null,"contract":null,"reference":"ZPNJ-ZXML-NKGW","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":345600,"cost":"50.00"},"details":{},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}}', '{"energy_wh":null,"seconds":null,"cost":null}', '2026-12-31 12:11:41.620549+00', 19);
INSERT INTO public.remote_starts VALUES (7, 'PAY', 2, 'WPGSNKUZXXRRNUUYWRXT', '{"method":"web_payment","token":"WPGSNKUZXXRRNUUYWRXT","channel":"payments","partner":null,"account":null,"contract":null,"reference":"LYWP-YYSR-UNSM","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":345600,"cost":"50.00"},"details":{},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}}', '{"energy_wh":null,"seconds":null,"cost":null}', '2027-01-01 12:56:41.671941+00', NULL);
INSERT INTO public.remote_starts VALUES (8, 'PAY', 2, 'WPGSNKUZXXRRNUUYWRXT', '{"method":"web_payment","token":"WPGSNKUZXXRRNUUYWRXT","channel":"payments","partner":null,"account":null,"contract":null,"reference":"LYWP-YYSR-UNSM","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":345600,"cost":"50.00"},"details":{},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}}', '{"energy_wh":null,"seconds":null,"cost":null}', '2026-12-31 12:11:41.689823+00', NULL);
INSERT INTO public.remote_starts VALUES (9, 'ROAMING', 3, 'EMSP-CARD', '{"method":"remote","token":"EMSP-CARD","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000001","reference":"0c4d367a-ead8-40b7-b7fb-7220486f5ae6","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"RFID","auth_method":"COMMAND","session":"RF8EB7F8B143B7D23"},"tariff":null}', '{"energy_wh":null,"seconds":null,"cost":null}', '2026-12-31 13:26:43.196+00', NULL);
INSERT INTO public.remote_starts VALUES (11, 'PAY', 3, 'WPWWRLRRRPUMWUTPUXZZ', '{"method":"web_payment","token":"WPWWRLRRRPUMWUTPUXZZ","channel":"payments","partner":null,"account":null,"contract":null,"reference":"WZXK-NMNP-QKGZ","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":345600,"cost":"50.00"},"details":{},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}}', '{"energy_wh":null,"seconds":null,"cost":null}', '2027-01-01 12:56:44.28515+00', NULL);
INSERT INTO public.repairs VALUES ('CP16', 'StatusNotification', 'number-as-text:connectorId', 1, '2026-12-31 11:56:40.758632+00');
INSERT INTO public.reservations VALUES (1, NULL, 'CP16', 4, 'MOVED', 'MOVED', '{"method":"card","token":"MOVED","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'main key', 'cancelled', '2026-12-31 11:56:40.428128+00', '2026-12-31 12:06:40.417+00', '2026-12-31 11:56:40.465787+00', 'main key', NULL, NULL, '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', '{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"}', NULL);
INSERT INTO public.reservations VALUES (3, NULL, 'CP201', 3, 'RESERVER', 'RESERVER', '{"method":"card","token":"RESERVER","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'main key', 'active', '2026-12-31 11:56:40.6511+00', '2026-12-31 13:26:40.642+00', NULL, NULL, NULL, NULL, '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', '{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"}', NULL);
INSERT INTO public.reservations VALUES (2, NULL, 'CP16', 3, 'RESERVER', 'RESERVER', '{"method":"card","token":"RESERVER","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', 'main key', 'active', '2026-12-31 11:56:40.593004+00', '2026-12-31 13:26:40.585+00', NULL, NULL, NULL, NULL, '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', '{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"}', NULL);
INSERT INTO public.reservations VALUES (4, NULL, 'ROAMING', 3, 'EMSP-CARD', 'EMSP-CARD', '{"method":"remote","token":"EMSP-CARD","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000001","reference":"0c4d367a-ead8-40b7-b7fb-7220486f5ae6","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"RFID","auth_method":"COMMAND","session":"RF8EB7F8B143B7D23"},"tariff":null}', 'partner:DE-EMS', 'active', '2026-12-31 11:56:43.232494+00', '2026-12-31 13:26:43.196+00', NULL, NULL, 9, NULL, '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', '{"id":"DEPOT","name":"Depot","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":"40.0","fallback_amps":"6.0","updated_at":"2026-12-31T11:56:34.941755Z"}', NULL);
INSERT INTO public.reservations VALUES (5, NULL, 'ROAMING', 4, 'EMSP-CARD', 'EMSP-CARD', '{"method":"remote","token":"EMSP-CARD","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000001","reference":"7fe2d44a-9350-4dd6-b6e9-092c3e740bd5","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"RFID","auth_method":"COMMAND","session":"RD2DF6FDC15B3BE86"},"tariff":null}', 'partner:DE-EMS', 'cancelled', '2026-12-31 11:56:43.358471+00', '2026-12-31 13:26:43.335+00', '2026-12-31 11:56:44.07436+00', 'main key', 10, NULL, '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', '{"id":"DEPOT","name":"Depot","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":"40.0","fallback_amps":"6.0","updated_at":"2026-12-31T11:56:34.941755Z"}', NULL);
INSERT INTO public.session_totals VALUES (1998575, '', '9e4221fc', 3, 5200000, 0);
INSERT INTO public.session_totals VALUES (1998575, 'EUR', '9e4221fc', 15, 55900000, 223600);
INSERT INTO public.sessions VALUES (4, 'CP16', '4', -7224368286863174905, 'completed', 3, 1, '2026-12-31 11:56:15.762+00', '2026-12-31 11:56:35.779+00', '2026-12-31 11:56:35.779582+00', '2026-12-31 11:56:35.783125+00', 100000, NULL, NULL, 40, NULL, 'Local', 1100000, '2026-12-31 11:56:25.776+00', true, NULL, 'CARD16', 'accepted', '{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'CARD16', NULL, 'north', NULL, '0663ecb71c19740d60cb69', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '["end_reading_guessed"]', 'review', '2027-01-03 11:56:35.783007+00', '[]', NULL, NULL, NULL, NULL, false);
INSERT INTO public.sessions VALUES (1, 'CP16', '1', 4381235640091377439, 'completed', 1, 1, '2026-12-31 11:26:35.592+00', '2026-12-31 11:56:35.625+00', '2026-12-31 11:56:35.625274+00', '2026-12-31 11:56:35.631199+00', 5000000, NULL, NULL, NULL, NULL, 'Local', 6000000, '2026-12-31 11:56:35.625+00', true, NULL, 'CARD16', 'accepted', '{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'CARD16', NULL, 'north', NULL, '0663ecb7198374243325d1', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[]', 20000, 25000, 'EUR', '0d03c82b-a059-4aad-b29d-06b8fc36b5d5', false);
INSERT INTO public.sessions VALUES (2, 'CP16', '2', 306350295338600138, 'completed', 4, 1, '2026-12-31 11:56:15.651+00', '2026-12-31 11:56:35.676+00', '2026-12-31 11:56:35.676792+00', '2026-12-31 11:56:35.680996+00', 200000, NULL, NULL, 40, NULL, 'Local', 1200000, '2026-12-31 11:56:35.676+00', true, NULL, 'fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5', 'accepted', '{"method":"autocharge","token":"fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":null,"priority":0,"max_sessions":1,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'autocharge', 'fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5', NULL, 'north', NULL, '0663ecb71a7771544f8d50', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[]', 800, 1000, 'EUR', '8a5df12b-a82d-4b1b-b8a1-075d4b24bcce', false);
INSERT INTO public.sessions VALUES (3, 'CP16', '3', 6542385926126505567, 'completed', 2, 1, '2026-12-31 11:26:35.694+00', '2026-12-31 11:56:35.71+00', '2026-12-31 11:56:35.710271+00', '2026-12-31 11:56:35.741944+00', 7000000, NULL, NULL, NULL, NULL, 'Local', 10000000, '2026-12-31 11:56:35.71+00', true, NULL, 'CARD16', 'accepted', '{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'CARD16', NULL, 'north', NULL, '0663ecb71b0abeef22b2c2', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[{"action":"correct","by":"main key","at":"2026-12-31T11:56:35.737309Z","note":"The meter was replaced.","flags":[],"original":{"energy_wh":"9000.000","started_at":"2026-12-31T11:26:35.694000Z","ended_at":"2026-12-31T11:56:35.710000Z"},"corrected":{"energy_wh":"7000","started_at":null,"ended_at":null},"payer":null}]', 28000, 35000, 'EUR', '9a407374-299a-4a03-840e-bae21afa69ea', false);
INSERT INTO public.sessions VALUES (7, 'CP201', '199d75dfd6', NULL, 'completed', 4, 1, '2026-12-31 11:56:15.894+00', '2026-12-31 11:56:35.924+00', '2026-12-31 11:56:35.924975+00', '2026-12-31 11:56:35.932578+00', 200000, NULL, NULL, 40, NULL, 'Local', 1200000, '2026-12-31 11:56:35.924+00', true, NULL, 'fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5', 'accepted', '{"method":"autocharge","token":"fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":null,"priority":0,"max_sessions":1,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'autocharge', 'fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5', NULL, 'north', NULL, '0663ecb71e2ca374bdd497', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[]', 800, 1000, 'EUR', '2b5afe8a-b96b-4776-bff9-b8691efa610e', false);
INSERT INTO public.sessions VALUES (5, 'CP16', '5', -542154403579922909, 'active', 1, 1, '2026-12-31 11:56:15.791+00', NULL, '2026-12-31 11:56:35.804221+00', '2026-12-31 11:56:35.801934+00', 100000, 11000, NULL, 40, NULL, NULL, 1100000, '2026-12-31 11:56:25.804+00', true, NULL, 'CARD16', 'accepted', '{"method":"card","token":"CARD16","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'CARD16', NULL, 'north', NULL, '0663ecb71c84d81ef98a49', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'open', NULL, '[]', NULL, NULL, NULL, NULL, false);
INSERT INTO public.sessions VALUES (6, 'CP201', 'b9467aecfc', NULL, 'completed', 1, 1, '2026-12-31 11:26:35.855+00', '2026-12-31 11:56:35.873+00', '2026-12-31 11:56:35.874217+00', '2026-12-31 11:56:35.880434+00', 5000000, NULL, NULL, NULL, NULL, 'Local', 6000000, '2026-12-31 11:56:35.873+00', true, NULL, 'CARD201', 'accepted', '{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'CARD201', NULL, 'north', NULL, '0663ecb71d80d194d5baa2', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[]', 20000, 25000, 'EUR', 'bd36dc5e-08e5-47db-bf8e-81ca46423e77', false);
INSERT INTO public.sessions VALUES (8, 'CP201', '10c3d9b39c', NULL, 'completed', 2, 1, '2026-12-31 11:26:35.951+00', '2026-12-31 11:56:35.974+00', '2026-12-31 11:56:35.975242+00', '2026-12-31 11:56:36.007204+00', 7000000, NULL, NULL, NULL, NULL, 'Local', 10000000, '2026-12-31 11:56:35.974+00', true, NULL, 'CARD201', 'accepted', '{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'CARD201', NULL, 'north', NULL, '0663ecb71efcbb24735b21', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[{"action":"correct","by":"main key","at":"2026-12-31T11:56:36.004618Z","note":"The meter was replaced.","flags":[],"original":{"energy_wh":"9000.000","started_at":"2026-12-31T11:26:35.951000Z","ended_at":"2026-12-31T11:56:35.974000Z"},"corrected":{"energy_wh":"7000","started_at":null,"ended_at":null},"payer":null}]', 28000, 35000, 'EUR', '7a36d586-3a0d-4cfe-9bab-028de4c8e236', false);
INSERT INTO public.sessions VALUES (9, 'CP201', '1a12ebc032', NULL, 'completed', 3, 1, '2026-12-31 11:56:16.026+00', '2026-12-31 11:56:36.041+00', '2026-12-31 11:56:36.042511+00', '2026-12-31 11:56:36.047143+00', 100000, NULL, NULL, 40, NULL, 'Local', 1100000, '2026-12-31 11:56:26.039+00', true, NULL, 'CARD201', 'accepted', '{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'CARD201', NULL, 'north', NULL, '0663ecb7201a02e26aaa89', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '["end_reading_guessed"]', 'review', '2027-01-03 11:56:36.047027+00', '[]', NULL, NULL, NULL, NULL, false);
INSERT INTO public.sessions VALUES (10, 'CP201', '07e1f4f95a', NULL, 'active', 1, 1, '2026-12-31 11:56:16.054+00', NULL, '2026-12-31 11:56:36.065417+00', '2026-12-31 11:56:36.063201+00', 100000, 11000, NULL, 40, NULL, NULL, 1100000, '2026-12-31 11:56:26.065+00', true, NULL, 'CARD201', 'accepted', '{"method":"card","token":"CARD201","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'CARD201', NULL, 'north', NULL, '0663ecb7208286dc97c073', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'open', NULL, '[]', NULL, NULL, NULL, NULL, false);
INSERT INTO public.sessions VALUES (11, 'CP16', '11', -8002779544323483739, 'completed', 4, 1, '2026-12-31 11:26:40.316+00', '2026-12-31 11:56:40.333+00', '2026-12-31 11:56:40.333365+00', '2026-12-31 11:56:40.337449+00', 5000000, NULL, NULL, NULL, NULL, 'Local', 6000000, '2026-12-31 11:56:40.333+00', true, NULL, 'MOVED', 'accepted', '{"method":"card","token":"MOVED","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'MOVED', NULL, 'north', NULL, '0663ecb7618f1ac47f9ee2', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[]', 20000, 25000, 'EUR', '2791f252-1807-4c4c-bfee-9d25f88cb35b', false);
INSERT INTO public.sessions VALUES (12, 'CP16', '12', -6545012767534043975, 'completed', 4, 1, '2026-12-31 11:26:40.351+00', '2026-12-31 11:56:40.366+00', '2026-12-31 11:56:40.366516+00', '2026-12-31 11:56:40.370438+00', 5000000, NULL, NULL, NULL, NULL, 'Local', 6000000, '2026-12-31 11:56:40.366+00', true, NULL, 'REMOVED', 'accepted', '{"method":"card","token":"REMOVED","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'REMOVED', NULL, 'north', NULL, '0663ecb76217c83fd7e727', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[]', 20000, 25000, 'EUR', 'd8bfb781-70de-4a69-9dd8-3fd0b76994ca', false);
INSERT INTO public.sessions VALUES (20, 'ROAMING', '54ff34189b', NULL, 'completed', 1, 1, '2026-12-31 11:56:42.554+00', '2026-12-31 11:56:42.71+00', '2026-12-31 11:56:42.711146+00', '2026-12-31 11:56:42.715695+00', 100000, NULL, NULL, NULL, NULL, 'Local', 1100000, '2026-12-31 11:56:42.71+00', true, NULL, 'EMSP-CARD', 'accepted', '{"method":"card","token":"EMSP-CARD","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000001","reference":"0ca2b8fd-3954-4894-9e46-de58e90824cf","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"RFID","auth_method":"AUTH_REQUEST"},"tariff":null}', NULL, NULL, 'card', 'EMSP-CARD', 'DE-EMS', NULL, 'DEEMSC00000001', '0663ecb783ea32e6bf25c6', NULL, NULL, 'DEPOT', 'DAY', 'd8315d6edbb422a2082ea525f3ee7457', '[]', 'billed', NULL, '[]', 400, 500, 'EUR', '5676bf4e-3dfe-4f2d-9b8e-6c1920b1d0a5', false);
INSERT INTO public.sessions VALUES (13, 'CP16', '13', 8812255717150077994, 'completed', 4, 1, '2026-12-31 11:26:40.387+00', '2026-12-31 11:56:40.402+00', '2026-12-31 11:56:40.402795+00', '2026-12-31 11:56:40.406935+00', 5000000, NULL, NULL, NULL, NULL, 'Local', 6000000, '2026-12-31 11:56:40.402+00', true, NULL, 'REVOKED', 'accepted', '{"method":"card","token":"REVOKED","channel":"own","partner":null,"account":"north","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'REVOKED', NULL, 'north', NULL, '0663ecb762a66547d9ca0f', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[]', 20000, 25000, 'EUR', '98fc8831-bd16-41b0-b361-cf5bacf11c97', false);
INSERT INTO public.sessions VALUES (17, 'UNPRICED', '17', -556483004237802699, 'completed', 1, 1, '2026-12-31 11:26:40.863+00', '2026-12-31 11:56:40.877+00', '2026-12-31 11:56:40.877685+00', '2026-12-31 11:56:40.881017+00', 5000000, NULL, NULL, NULL, NULL, 'Local', 6000000, '2026-12-31 11:56:40.877+00', true, NULL, 'MOVED', 'accepted', '{"method":"card","token":"MOVED","channel":"own","partner":null,"account":"south","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'MOVED', NULL, 'south', NULL, '0663ecb769e58ad65be426', NULL, NULL, 'YARD', NULL, 'a137940d07256a45d9b7dead4b0ca5a6', '[]', 'waiting', NULL, '[]', NULL, NULL, NULL, NULL, false);
INSERT INTO public.sessions VALUES (14, 'CP201', '02ca2e7455', NULL, 'completed', 4, 1, '2026-12-31 11:26:40.511+00', '2026-12-31 11:56:40.546+00', '2026-12-31 11:56:40.547363+00', '2026-12-31 11:56:40.553556+00', 5000000, NULL, NULL, NULL, NULL, 'Local', 6000000, '2026-12-31 11:56:40.546+00', true, NULL, 'MOVED', 'accepted', '{"method":"card","token":"MOVED","channel":"own","partner":null,"account":"south","contract":null,"reference":null,"group":"vans","priority":2,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'MOVED', NULL, 'south', NULL, '0663ecb76493036b8f5bfc', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[]', 20000, 25000, 'EUR', '57701685-e368-4269-872f-befe16433e74', false);
INSERT INTO public.sessions VALUES (15, 'LIMITS', '15', 212980498178303965, 'active', 1, 1, '2026-12-31 11:56:20.788+00', NULL, '2026-12-31 11:56:40.806347+00', '2026-12-31 11:56:40.803193+00', 100000, 11000, NULL, 40, NULL, NULL, 1100000, '2026-12-31 11:56:30.806+00', true, NULL, 'ONE-HOUR', 'accepted', '{"method":"card","token":"ONE-HOUR","channel":"own","partner":null,"account":"south","contract":null,"reference":null,"group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":50000,"seconds":3600,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'ONE-HOUR', NULL, 'south', NULL, '0663ecb768c952fcbd4b0f', NULL, NULL, 'YARD', 'TIME', '16d80c63f6c29ef2fef4b91f754634cc', '[]', 'open', NULL, '[]', NULL, NULL, NULL, NULL, false);
INSERT INTO public.sessions VALUES (16, 'LIMITS', '16', -479691075643647744, 'active', 2, 1, '2026-12-31 11:56:20.811+00', NULL, '2026-12-31 11:56:40.829406+00', '2026-12-31 11:56:40.825754+00', 100000, 11000, NULL, 40, NULL, NULL, 1100000, '2026-12-31 11:56:30.828+00', true, NULL, 'FIVE-EURO', 'accepted', '{"method":"card","token":"FIVE-EURO","channel":"own","partner":null,"account":"south","contract":null,"reference":null,"group":null,"priority":0,"max_sessions":1,"limits":{"energy_wh":null,"seconds":null,"cost":"5"},"details":{},"tariff":null}', NULL, NULL, 'card', 'FIVE-EURO', NULL, 'south', NULL, '0663ecb76928a16fa04d55', NULL, NULL, 'YARD', 'TIME', '16d80c63f6c29ef2fef4b91f754634cc', '[]', 'open', NULL, '[]', NULL, NULL, NULL, NULL, false);
INSERT INTO public.sessions VALUES (18, 'PAY', '44a1fb2929', NULL, 'completed', 1, 1, '2026-12-31 11:26:41.314+00', '2026-12-31 11:56:41.342+00', '2026-12-31 11:56:41.343008+00', '2026-12-31 11:56:41.347232+00', 8000000, NULL, NULL, NULL, NULL, 'Local', 9000000, '2026-12-31 11:56:41.342+00', true, NULL, 'WPNMQWZKZWKKNXPNHJLN', 'accepted', '{"method":"web_payment","token":"WPNMQWZKZWKKNXPNHJLN","channel":"payments","partner":null,"account":null,"contract":null,"reference":"JQQS-HLYK-PQGJ","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":345600,"cost":"50.00"},"details":{},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}}', NULL, NULL, 'web_payment', 'WPNMQWZKZWKKNXPNHJLN', NULL, NULL, NULL, '0663ecb770ca49acaa329a', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[]', 32000, 40000, 'EUR', 'b32b2e21-8697-4787-bd79-a2cf3a255e22', false);
INSERT INTO public.sessions VALUES (19, 'PAY', 'c2e94d0cc6', NULL, 'active', 1, 1, '2026-12-31 11:26:41.636+00', NULL, '2026-12-31 11:56:41.637179+00', '2026-12-31 11:56:41.648712+00', 0, NULL, NULL, NULL, NULL, NULL, 1000000, '2026-12-31 11:26:41.636+00', true, NULL, 'WPWHRUKMKXZGHUZWHTZQ', 'accepted', '{"method":"web_payment","token":"WPWHRUKMKXZGHUZWHTZQ","channel":"payments","partner":null,"account":null,"contract":null,"reference":"ZPNJ-ZXML-NKGW","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":345600,"cost":"50.00"},"details":{},"tariff":{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}}', NULL, NULL, 'web_payment', 'WPWHRUKMKXZGHUZWHTZQ', NULL, NULL, NULL, '0663ecb775b74cbb8d1949', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'open', NULL, '[]', NULL, NULL, NULL, NULL, false);
INSERT INTO public.sessions VALUES (22, 'ROAMING', '09f02f4c5e', NULL, 'active', 2, 1, '2026-12-31 11:56:22.94+00', NULL, '2026-12-31 11:56:42.989496+00', '2026-12-31 11:56:42.984099+00', 100000, 11000, NULL, 40, NULL, NULL, 1100000, '2026-12-31 11:56:32.989+00', true, NULL, 'EMSP-MOVED', 'accepted', '{"method":"card","token":"EMSP-MOVED","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000002","reference":"2bbe729a-6cb6-4935-bc7c-061d48d33258","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"RFID","auth_method":"AUTH_REQUEST"},"tariff":null}', NULL, NULL, 'card', 'EMSP-MOVED', 'DE-EMS', NULL, 'DEEMSC00000002', '0663ecb789f5c27b77ef7c', NULL, NULL, 'DEPOT', 'DAY', 'd8315d6edbb422a2082ea525f3ee7457', '[]', 'open', NULL, '[]', NULL, NULL, NULL, NULL, false);
INSERT INTO public.sessions VALUES (21, 'ROAMING', '4ddcf89d4f', NULL, 'completed', 1, 1, '2026-12-31 11:56:22.887+00', '2026-12-31 11:56:43.991+00', '2026-12-31 11:56:43.992339+00', '2026-12-31 11:56:43.998289+00', 200000, NULL, NULL, 40, NULL, 'Local', 1200000, '2026-12-31 11:56:43.991+00', true, NULL, 'EMSP-MOVED', 'accepted', '{"method":"card","token":"EMSP-MOVED","channel":"ocpi","partner":"DE-EMS","account":null,"contract":"DEEMSC00000002","reference":"9f26f0b7-5334-44c4-b0ce-24f39d1597cc","group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{"party":"DE-EMS","type":"RFID","auth_method":"AUTH_REQUEST"},"tariff":null}', NULL, NULL, 'card', 'EMSP-MOVED', 'DE-EMS', NULL, 'DEEMSC00000002', '0663ecb788f3701bb8ed63', NULL, NULL, 'DEPOT', 'DAY', 'd8315d6edbb422a2082ea525f3ee7457', '[]', 'billed', NULL, '[]', 800, 1000, 'EUR', 'f206dc8b-e7a9-4179-bf67-809dbf88bdda', false);
INSERT INTO public.sessions VALUES (23, 'VISITED', '23', 1297031432297406861, 'completed', 1, 1, '2026-12-31 11:26:43.674+00', '2026-12-31 11:56:43.688+00', '2026-12-31 11:56:43.68869+00', '2026-12-31 11:56:43.692856+00', 3000000, NULL, NULL, NULL, NULL, 'Local', 4000000, '2026-12-31 11:56:43.688+00', true, NULL, 'VISITOR', 'accepted', '{"method":"card","token":"VISITOR","channel":"hub","partner":"NL-TWO","account":null,"contract":null,"reference":null,"group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'VISITOR', 'NL-TWO', NULL, NULL, '0663ecb794af3303954ce2', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[]', 12000, 15000, 'EUR', 'd6c80c35-310d-400c-b80d-4d810bea9927', false);
INSERT INTO public.sessions VALUES (24, 'VISITED', '24', -7909289884167758281, 'completed', 1, 1, '2026-12-31 11:56:23.755+00', '2026-12-31 11:56:44.031+00', '2026-12-31 11:56:44.03274+00', '2026-12-31 11:56:44.038618+00', 200000, NULL, NULL, 40, NULL, 'Local', 1200000, '2026-12-31 11:56:44.031+00', true, NULL, 'VISITOR', 'accepted', '{"method":"card","token":"VISITOR","channel":"hub","partner":"NL-TWO","account":null,"contract":null,"reference":null,"group":null,"priority":0,"max_sessions":null,"limits":{"energy_wh":null,"seconds":null,"cost":null},"details":{},"tariff":null}', NULL, NULL, 'card', 'VISITOR', 'NL-TWO', NULL, NULL, '0663ecb7960be762d9806e', NULL, NULL, 'YARD', 'DAY', 'aeba25a27d8a18469398904f0620b24a', '[]', 'billed', NULL, '[]', 800, 1000, 'EUR', 'c948a2bc-3ac0-4883-a831-a66401b2ccc2', false);
INSERT INTO public.setting_templates VALUES (2, 'CP16', 'sampleddatactrlr.txupdatedinterval', 'MeterValueSampleInterval', '45', '45');
INSERT INTO public.sign_in_tries VALUES (2, '6382b3cc881412b77bfcaeed026001c00d9e3025e66c20f6e7e92f079851462a', '127.0.0.1', '2026-12-31 11:56:35.477319+00');
INSERT INTO public.sign_ins VALUES ('9a68f9c9cde4c2025d3cc92a584b9c63aae4fe879d0332697981a1408d801b02', 'desk', 'UTC', '2026-12-31 11:56:35.372449+00', '2026-12-31 11:56:35.372451+00');
INSERT INTO public.station_certificates VALUES ('c699cdab70c14025e140a1f60a532c4732ac7b87d0d6894d70f057bdcd12717a', 'SECURE', 'SECURE', '-----BEGIN CERTIFICATE-----
MIIBwTCCAWegAwIBAgIUcZECxOPSccC/CWcIZeuwz+5klj8wCgYIKoZIzj0EAwIw
OTEZMBcGA1UECgwQRXhhbXBsZSBDaGFyZ2luZzEcMBoGA1UEAwwTQ2hhcmdpbmcg
c3RhdGlvbiBDQTAeFw0yNjEyMzAxMTU2NDBaFw0yODEyMzAxMTU2NDBaMBExDzAN
BgNVBAMMBlNFQ1VSRTBZMBMGByqGSM49AgEGCCqGSM49AwEHA0IABHP+jPtZsEQr
Sc8l7wepD7ZEQd6xObKFaRJkSUU2Ib6wV7z8RdJ9aSPOnEso4HLy0HxE8s8jARHQ
CXPdtYuZIr+jdTBzMAwGA1UdEwEB/wQCMAAwDgYDVR0PAQH/BAQDAgeAMB0GA1Ud
DgQWBBTS4zujtHkGUrjd2Gxx7MH5DCtL6jATBgNVHSUEDDAKBggrBgEFBQcDAjAf
BgNVHSMEGDAWgBThTDpueYd3krYyDUFrjZ2BaQ35QjAKBggqhkjOPQQDAgNIADBF
AiBkIeGb8TFZ2xybdYyzM2GORDMFCLg0MLdB/mMJ9U9wPQIhAMRsy/de6iWJDZW0
7B1qB02wOJW2bo3XVVH+UG6is9iy
-----END CERTIFICATE-----
', true, 'issued', '2026-12-31 11:56:40.93689+00', '2028-12-30 11:56:40+00');
INSERT INTO public.station_credentials VALUES ('SECURE', 0, '[{"hashes":["hmac-sha256$7a10b5b3450eb8d7afc9d452d2610082$aff9319c7c7ecb2b50e9b3fffef9b80729465b816b815ef35c5f979c757e9c3d"],"sent_at":"2026-12-31T11:56:40.926989Z","accepted":true,"resent":false}]', '2026-12-31 11:56:40.893911+00', NULL, NULL, NULL);
INSERT INTO public.station_profiles VALUES ('CP16', 7, 0, 'TxDefaultProfile', 0, 'main key', '{"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Relative","chargingProfileId":7,"chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16}]}}', '2026-12-31 11:56:40.697049+00');
INSERT INTO public.station_profiles VALUES ('ROAMING', 30000, 0, 'TxDefaultProfile', 3, 'load sharing', '{"stackLevel":3,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Relative","id":30000,"chargingSchedule":[{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0}],"id":30000}]}', '2026-12-31 11:56:41.871604+00');
INSERT INTO public.station_profiles VALUES ('ROAMING', 900002, 2, 'TxProfile', 0, 'partner:DE-EMS', '{"stackLevel":0,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Relative","id":900002,"transactionId":"09f02f4c5e","chargingSchedule":[{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":8}],"id":900002}]}', '2026-12-31 11:56:43.103299+00');
INSERT INTO public.station_profiles VALUES ('ROAMING', 30002, 2, 'TxProfile', 3, 'load sharing', '{"stackLevel":3,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Relative","id":30002,"transactionId":"09f02f4c5e","chargingSchedule":[{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":8}],"id":30002}]}', '2026-12-31 11:56:43.165759+00');
INSERT INTO public.station_reports VALUES (1, 'CP16', 'firmware', 'FirmwareStatusNotification', 'Downloading', NULL, '{"status":"Downloading"}', NULL, '2026-12-31 11:56:40.729779+00');
INSERT INTO public.station_settings VALUES ('CP16', 'ocppcommctrlr.heartbeatinterval', 'HeartbeatInterval', '120', '120', NULL, NULL, 'Accepted', '2026-12-31 11:56:40.684192+00');
INSERT INTO public.station_settings VALUES ('SECURE', 'securityctrlr.basicauthpassword', 'SecurityCtrlr.BasicAuthPassword', '<secret>', '<secret>', NULL, NULL, 'Accepted', '2026-12-31 11:56:40.929263+00');
INSERT INTO public.station_settings VALUES ('PAY', 'webpaymentsctrlr.urltemplate', 'WebPaymentsCtrlr.URLTemplate', 'http://csms.invalid/pay/{chargingstationid}/{evse}/{totp}/{version}', 'http://csms.invalid/pay/{chargingstationid}/{evse}/{totp}/{version}', NULL, NULL, 'Accepted', '2026-12-31 11:56:41.031087+00');
INSERT INTO public.station_settings VALUES ('PAY', 'webpaymentsctrlr.totpversion', 'WebPaymentsCtrlr.TOTPVersion', 'v1', 'v1', NULL, NULL, 'Accepted', '2026-12-31 11:56:41.036889+00');
INSERT INTO public.station_settings VALUES ('PAY', 'webpaymentsctrlr.validitytime', 'WebPaymentsCtrlr.ValidityTime', '30', '30', NULL, NULL, 'Accepted', '2026-12-31 11:56:41.042719+00');
INSERT INTO public.station_settings VALUES ('PAY', 'webpaymentsctrlr.length', 'WebPaymentsCtrlr.Length', '20', '20', NULL, NULL, 'Accepted', '2026-12-31 11:56:41.048514+00');
INSERT INTO public.station_settings VALUES ('PAY', 'webpaymentsctrlr.sharedsecret', 'WebPaymentsCtrlr.SharedSecret', '<secret>', '<secret>', NULL, NULL, 'Accepted', '2026-12-31 11:56:41.054647+00');
INSERT INTO public.station_settings VALUES ('PAY', 'webpaymentsctrlr.enabled', 'WebPaymentsCtrlr.Enabled', 'true', 'true', NULL, NULL, 'Accepted', '2026-12-31 11:56:41.060289+00');
INSERT INTO public.station_settings VALUES ('QR', 'webpaymentsctrlr.sharedsecret', 'WebPaymentsCtrlr.SharedSecret', '<secret>', '<secret>', NULL, NULL, 'Accepted', '2026-12-31 11:56:41.152942+00');
INSERT INTO public.station_settings VALUES ('QR', 'webpaymentsctrlr.enabled', 'WebPaymentsCtrlr.Enabled', 'true', 'true', NULL, NULL, 'Accepted', '2026-12-31 11:56:41.160867+00');
INSERT INTO public.station_settings VALUES ('ROAMING', 'a.a', 'a.a', NULL, NULL, NULL, NULL, NULL, '2026-12-31 11:56:41.856204+00');
INSERT INTO public.station_settings VALUES ('CP201', 'a.a', 'a.a', NULL, NULL, NULL, NULL, NULL, '2026-12-31 11:56:43.586413+00');
INSERT INTO public.station_settings VALUES ('QR', 'webpaymentsctrlr.urltemplate', 'WebPaymentsCtrlr.URLTemplate', 'http://csms.invalid/pay/{chargingstationid}/{evse}/{totp}/{version}', 'http://csms.invalid/pay/{chargingstationid}/{evse}/{totp}/{version}', NULL, NULL, 'Accepted', '2026-12-31 11:56:44.323238+00');
INSERT INTO public.station_settings VALUES ('QR', 'webpaymentsctrlr.totpversion', 'WebPaymentsCtrlr.TOTPVersion', 'v1', 'v1', NULL, NULL, 'Accepted', '2026-12-31 11:56:44.329591+00');
INSERT INTO public.station_settings VALUES ('QR', 'webpaymentsctrlr.validitytime', 'WebPaymentsCtrlr.ValidityTime', '30', '30', NULL, NULL, 'Accepted', '2026-12-31 11:56:44.336174+00');
INSERT INTO public.station_settings VALUES ('QR', 'webpaymentsctrlr.length', 'WebPaymentsCtrlr.Length', '20', '20', NULL, NULL, 'Accepted', '2026-12-31 11:56:44.341981+00');
INSERT INTO public.stations VALUES ('CP16', true, NULL, 'YARD', 'DAY', NULL, false, false, 0, NULL, NULL, '[{"id":1,"evse_id":"NL*ONE*ECP16*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":2,"evse_id":"NL*ONE*ECP16*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":3,"evse_id":"NL*ONE*ECP16*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":4,"evse_id":"NL*ONE*ECP16*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]}]', '{"vendor":"Testworks","model":"T1","serial_number":null,"firmware":"1.0","iccid":null,"imsi":null,"meter_serial_number":null}', 'ocpp1.6', NULL, 1, 5, 0, '2026-12-31 11:56:35.575398+00', '2026-12-31 11:56:43.611365+00', '2026-12-31 11:56:35.537506+00');
INSERT INTO public.stations VALUES ('LIMITS', true, NULL, 'YARD', 'TIME', NULL, false, false, 0, NULL, NULL, '[{"id":1,"evse_id":"NL*ONE*ELIMITS*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":2,"evse_id":"NL*ONE*ELIMITS*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":3,"evse_id":"NL*ONE*ELIMITS*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":4,"evse_id":"NL*ONE*ELIMITS*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]}]', '{"vendor":"Testworks","model":"T1","serial_number":null,"firmware":"1.0","iccid":null,"imsi":null,"meter_serial_number":null}', 'ocpp1.6', NULL, 1, 2, 0, '2026-12-31 11:56:40.781288+00', '2026-12-31 11:56:40.832629+00', '2026-12-31 11:56:40.761699+00');
INSERT INTO public.stations VALUES ('PAY', true, NULL, 'YARD', 'DAY', NULL, false, true, 0, NULL, NULL, '[{"id":1,"evse_id":"NL*ONE*EPAY*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":2,"evse_id":"NL*ONE*EPAY*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":3,"evse_id":"NL*ONE*EPAY*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":4,"evse_id":"NL*ONE*EPAY*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]}]', '{"vendor":"Testworks","model":"T1","serial_number":null,"firmware":"1.0","iccid":null,"imsi":null,"meter_serial_number":null}', 'ocpp2.0.1', NULL, 1, 2, 0, '2026-12-31 11:56:41.006913+00', '2026-12-31 11:56:41.752528+00', '2026-12-31 11:56:40.978032+00');
INSERT INTO public.stations VALUES ('QR', true, NULL, 'YARD', 'DAY', NULL, false, true, 0, NULL, NULL, '[{"id":1,"evse_id":"NL*ONE*EQR*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":2,"evse_id":"NL*ONE*EQR*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":3,"evse_id":"NL*ONE*EQR*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":4,"evse_id":"NL*ONE*EQR*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]}]', '{"vendor":"Testworks","model":"T1","serial_number":null,"firmware":"1.0","iccid":null,"imsi":null,"meter_serial_number":null}', 'ocpp2.0.1', NULL, 1, 3, 0, '2026-12-31 11:56:41.106873+00', '2026-12-31 11:56:44.346588+00', '2026-12-31 11:56:41.08047+00');
INSERT INTO public.stations VALUES ('UNPRICED', true, NULL, 'YARD', NULL, NULL, false, false, 0, NULL, NULL, '[{"id":1,"evse_id":"NL*ONE*EUNPRICED*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":2,"evse_id":"NL*ONE*EUNPRICED*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":3,"evse_id":"NL*ONE*EUNPRICED*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":4,"evse_id":"NL*ONE*EUNPRICED*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]}]', '{"vendor":"Testworks","model":"T1","serial_number":null,"firmware":"1.0","iccid":null,"imsi":null,"meter_serial_number":null}', 'ocpp1.6', NULL, 1, 2, 0, '2026-12-31 11:56:40.855231+00', '2026-12-31 11:56:40.886646+00', '2026-12-31 11:56:40.836751+00');
INSERT INTO public.stations VALUES ('ROAMING', true, NULL, 'DEPOT', 'NIGHT', NULL, false, false, 0, NULL, NULL, '[{"id":1,"evse_id":"NL*ONE*EROAMING*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":2,"evse_id":"NL*ONE*EROAMING*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":3,"evse_id":"NL*ONE*EROAMING*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":4,"evse_id":"NL*ONE*EROAMING*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]}]', '{"vendor":"Testworks","model":"T1","serial_number":null,"firmware":"1.0","iccid":null,"imsi":null,"meter_serial_number":null}', 'ocpp2.0.1', NULL, 1, 3, 0, '2026-12-31 11:56:41.79611+00', '2026-12-31 11:56:44.0692+00', '2026-12-31 11:56:44.107205+00');
INSERT INTO public.stations VALUES ('VISITED', true, NULL, 'YARD', 'DAY', NULL, false, false, 0, NULL, NULL, '[{"id":1,"evse_id":"NL*ONE*EVISITED*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":2,"evse_id":"NL*ONE*EVISITED*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":3,"evse_id":"NL*ONE*EVISITED*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":4,"evse_id":"NL*ONE*EVISITED*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]}]', '{"vendor":"Testworks","model":"T1","serial_number":null,"firmware":"1.0","iccid":null,"imsi":null,"meter_serial_number":null}', 'ocpp1.6', NULL, 1, 2, 0, '2026-12-31 11:56:43.498407+00', '2026-12-31 11:56:44.047092+00', '2026-12-31 11:56:43.476863+00');
INSERT INTO public.stations VALUES ('SECURE', true, NULL, 'YARD', 'DAY', NULL, false, false, 0, NULL, 'hmac-sha256$622aa972f26811a3d987924514d7b46d$2c7c9c28354f10c2a14cfac473004cc13095f10503496a20179d23042e237f1c', '[{"id":1,"evse_id":"NL*ONE*ESECURE*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":2,"evse_id":"NL*ONE*ESECURE*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":3,"evse_id":"NL*ONE*ESECURE*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":4,"evse_id":"NL*ONE*ESECURE*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]}]', '{"vendor":"Testworks","model":"T1","serial_number":null,"firmware":"1.0","iccid":null,"imsi":null,"meter_serial_number":null}', 'ocpp2.0.1', NULL, 1, 2, 0, '2026-12-31 11:56:40.913069+00', '2026-12-31 11:56:40.949745+00', '2026-12-31 11:56:40.890154+00');
INSERT INTO public.stations VALUES ('CP201', true, NULL, 'YARD', 'DAY', NULL, false, false, 0, NULL, NULL, '[{"id":1,"evse_id":"NL*ONE*ECP201*1","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":2,"evse_id":"NL*ONE*ECP201*2","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":3,"evse_id":"NL*ONE*ECP201*3","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]},{"id":4,"evse_id":"NL*ONE*ECP201*4","connectors":[{"id":1,"standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"max_electric_power":null}]}]', '{"vendor":"Testworks","model":"T1","serial_number":null,"firmware":"1.0","iccid":null,"imsi":null,"meter_serial_number":null}', 'ocpp2.0.1', NULL, 1, 4, 0, '2026-12-31 11:56:35.846859+00', '2026-12-31 11:56:43.608768+00', '2026-12-31 11:56:35.82535+00');
INSERT INTO public.store_revision VALUES ('0001');
INSERT INTO public.tariffs VALUES ('DAY', '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', '2026-12-31 11:56:35.04021+00');
INSERT INTO public.tariffs VALUES ('TIME', '{"id":"TIME","currency":"EUR","elements":[{"price_components":[{"type":"TIME","price":"6","step_size":1},{"type":"PARKING_TIME","price":"6","step_size":1}]}]}', '2026-12-31 11:56:35.049146+00');
INSERT INTO public.tariffs VALUES ('NIGHT', '{"id":"NIGHT","currency":"EUR","elements":[{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', '2026-12-31 11:56:44.098422+00');
INSERT INTO public.terms VALUES ('aeba25a27d8a18469398904f0620b24a', '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', '{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"}');
INSERT INTO public.terms VALUES ('16d80c63f6c29ef2fef4b91f754634cc', '{"id":"TIME","currency":"EUR","elements":[{"price_components":[{"type":"TIME","price":"6","step_size":1},{"type":"PARKING_TIME","price":"6","step_size":1}]}]}', '{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"}');
INSERT INTO public.terms VALUES ('a137940d07256a45d9b7dead4b0ca5a6', NULL, '{"id":"YARD","name":"Yard","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":null,"fallback_amps":"0.0","updated_at":"2026-12-31T11:56:34.919800Z"}');
INSERT INTO public.terms VALUES ('d8315d6edbb422a2082ea525f3ee7457', '{"id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":"2","vat":"25","step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":"0.40","vat":"25","step_size":1}]}]}', '{"id":"DEPOT","name":"Depot","address":"Singel 2","city":"Utrecht","country":"NLD","latitude":"52.090737","longitude":"5.121420","time_zone":"Europe/Amsterdam","postal_code":"3511 AA","state":null,"parking_type":"PARKING_LOT","publish":true,"max_amps":"40.0","fallback_amps":"6.0","updated_at":"2026-12-31T11:56:34.941755Z"}');
INSERT INTO public.traces VALUES ('CP16', 2, 2, '2026-12-31 11:56:35.819568+00', '[[1798718195.5751095,false,"[2, \"a40550f0\", \"BootNotification\", {\"chargePointVendor\": \"Testworks\", \"chargePointModel\": \"T1\", \"firmwareVersion\": \"1.0\"}]"],[1798718195.5770073,true,"[3,\"a40550f0\",{\"status\":\"Accepted\",\"interval\":90,\"currentTime\":\"2026-12-31T11:56:35.576Z\"}]"],[1798718195.5828645,false,"[2, \"d8aa2b7d\", \"StatusNotification\", {\"connectorId\": 1, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:35.581Z\"}]"],[1798718195.5919437,true,"[3,\"d8aa2b7d\",{}]"],[1798718195.592196,false,"[2,\"0e910fc9\",\"StartTransaction\",{\"connectorId\":1,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:26:35.592Z\",\"idTag\":\"CARD16\"}]"],[1798718195.6210382,true,"[3,\"0e910fc9\",{\"transactionId\":1,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2027-01-30T11:26:35.592Z\",\"parentIdTag\":\"vans\"}}]"],[1798718195.621442,false,"[2, \"7d88b774\", \"MeterValues\", {\"connectorId\": 1, \"transactionId\": 1, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:41:35.621Z\", \"sampledValue\": [{\"value\": \"3500\"}]}]}]"],[1798718195.6249278,true,"[3,\"7d88b774\",{}]"],[1798718195.625196,false,"[2, \"14cbc1f5\", \"StopTransaction\", {\"transactionId\": 1, \"meterStop\": 6000, \"timestamp\": \"2026-12-31T11:56:35.625Z\"}]"],[1798718195.640754,true,"[3,\"14cbc1f5\",{}]"],[1798718195.6420336,false,"[2, \"c56658cf\", \"StatusNotification\", {\"connectorId\": 1, \"status\": \"Available\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:35.641Z\"}]"],[1798718195.6470695,true,"[3,\"c56658cf\",{}]"],[1798718195.64803,false,"[2, \"7385288c\", \"StatusNotification\", {\"connectorId\": 4, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:35.647Z\"}]"],[1798718195.6510403,true,"[3,\"7385288c\",{}]"],[1798718195.6512942,false,"[2,\"a337d94f\",\"StartTransaction\",{\"connectorId\":4,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:56:15.651Z\",\"idTag\":\"VID:<mac>\"}]"],[1798718195.6728463,true,"[3,\"a337d94f\",{\"transactionId\":2,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2026-12-31T11:56:45.672Z\"}}]"],[1798718195.6732156,false,"[2, \"51bcd286\", \"MeterValues\", {\"connectorId\": 4, \"transactionId\": 2, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:25.673Z\", \"sampledValue\": [{\"value\": \"1100\"}, {\"measurand\": \"Power.Active.Import\", \"value\": \"11000\"}, {\"measurand\": \"SoC\", \"value\": \"40\"}]}]}]"],[1798718195.67651,true,"[3,\"51bcd286\",{}]"],[1798718195.6767342,false,"[2, \"b7b2955c\", \"StopTransaction\", {\"transactionId\": 2, \"meterStop\": 1200, \"timestamp\": \"2026-12-31T11:56:35.676Z\"}]"],[1798718195.6857445,true,"[3,\"b7b2955c\",{}]"],[1798718195.6868403,false,"[2, \"280699ac\", \"StatusNotification\", {\"connectorId\": 4, \"status\": \"Available\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:35.686Z\"}]"],[1798718195.6908276,true,"[3,\"280699ac\",{}]"],[1798718195.6917648,false,"[2, \"994a33e3\", \"StatusNotification\", {\"connectorId\": 2, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:35.691Z\"}]"],[1798718195.694748,true,"[3,\"994a33e3\",{}]"],[1798718195.6949677,false,"[2,\"303fbd6a\",\"StartTransaction\",{\"connectorId\":2,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:26:35.694Z\",\"idTag\":\"CARD16\"}]"],[1798718195.707396,true,"[3,\"303fbd6a\",{\"transactionId\":3,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2027-01-30T11:26:35.694Z\",\"parentIdTag\":\"vans\"}}]"],[1798718195.7076929,false,"[2, \"0b6811d4\", \"MeterValues\", {\"connectorId\": 2, \"transactionId\": 3, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:41:35.707Z\", \"sampledValue\": [{\"value\": \"5500\"}]}]}]"],[1798718195.7099833,true,"[3,\"0b6811d4\",{}]"],[1798718195.7101963,false,"[2, \"9afa3c33\", \"StopTransaction\", {\"transactionId\": 3, \"meterStop\": 10000, \"timestamp\": \"2026-12-31T11:56:35.710Z\"}]"],[1798718195.7190294,true,"[3,\"9afa3c33\",{}]"],[1798718195.720113,false,"[2, \"5f31ac2e\", \"StatusNotification\", {\"connectorId\": 2, \"status\": \"Available\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:35.719Z\"}]"],[1798718195.724127,true,"[3,\"5f31ac2e\",{}]"],[1798718195.7573116,false,"[2, \"ff37e5d7\", \"StatusNotification\", {\"connectorId\": 3, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:35.756Z\"}]"],[1798718195.7617571,true,"[3,\"ff37e5d7\",{}]"],[1798718195.762704,false,"[2,\"acfae3f7\",\"StartTransaction\",{\"connectorId\":3,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:56:15.762Z\",\"idTag\":\"CARD16\"}]"],[1798718195.776583,true,"[3,\"acfae3f7\",{\"transactionId\":4,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2027-01-30T11:56:15.762Z\",\"parentIdTag\":\"vans\"}}]"],[1798718195.7769148,false,"[2, \"f2594774\", \"MeterValues\", {\"connectorId\": 3, \"transactionId\": 4, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:25.776Z\", \"sampledValue\": [{\"value\": \"1100\"}, {\"measurand\": \"Power.Active.Import\", \"value\": \"11000\"}, {\"measurand\": \"SoC\", \"value\": \"40\"}]}]}]"],[1798718195.7792926,true,"[3,\"f2594774\",{}]"],[1798718195.7795231,false,"[2, \"75d4e539\", \"StopTransaction\", {\"transactionId\": 4, \"meterStop\": 0, \"timestamp\": \"2026-12-31T11:56:35.779Z\"}]"],[1798718195.7865162,true,"[3,\"75d4e539\",{}]"],[1798718195.7867496,false,"[2, \"5f1de4ef\", \"StatusNotification\", {\"connectorId\": 3, \"status\": \"Available\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:35.786Z\"}]"],[1798718195.788822,true,"[3,\"5f1de4ef\",{}]"],[1798718195.789044,false,"[2, \"76dee567\", \"StatusNotification\", {\"connectorId\": 1, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:35.788Z\"}]"],[1798718195.7911437,true,"[3,\"76dee567\",{}]"],[1798718195.7913973,false,"[2,\"b42248a8\",\"StartTransaction\",{\"connectorId\":1,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:56:15.791Z\",\"idTag\":\"CARD16\"}]"],[1798718195.803862,true,"[3,\"b42248a8\",{\"transactionId\":5,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2027-01-30T11:56:15.791Z\",\"parentIdTag\":\"vans\"}}]"],[1798718195.8041606,false,"[2, \"c309bf4a\", \"MeterValues\", {\"connectorId\": 1, \"transactionId\": 5, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:25.804Z\", \"sampledValue\": [{\"value\": \"1100\"}, {\"measurand\": \"Power.Active.Import\", \"value\": \"11000\"}, {\"measurand\": \"SoC\", \"value\": \"40\"}]}]}]"],[1798718195.8065898,true,"[3,\"c309bf4a\",{}]"],[1798718195.8121867,false,"[2,\"a6e21a5a\",\"Authorize\",{\"idTag\":\"STRANGER\"}]"],[1798718195.8195677,true,"[3,\"a6e21a5a\",{\"idTagInfo\":{\"status\":\"Invalid\",\"expiryDate\":\"2026-12-31T11:56:45.819Z\"}}]"]]');
INSERT INTO public.traces VALUES ('CP201', 2, 2, '2026-12-31 11:56:36.085298+00', '[[1798718195.8466046,false,"[2, \"b66db2bd\", \"BootNotification\", {\"reason\": \"PowerUp\", \"chargingStation\": {\"vendorName\": \"Testworks\", \"model\": \"T1\", \"firmwareVersion\": \"1.0\"}}]"],[1798718195.8479831,true,"[3,\"b66db2bd\",{\"status\":\"Accepted\",\"interval\":90,\"currentTime\":\"2026-12-31T11:56:35.847Z\"}]"],[1798718195.851945,false,"[2, \"52b64b52\", \"StatusNotification\", {\"evseId\": 1, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:35.850Z\"}]"],[1798718195.8550959,true,"[3,\"52b64b52\",{}]"],[1798718195.8553643,false,"[2,\"14c0a974\",\"TransactionEvent\",{\"eventType\":\"Started\",\"triggerReason\":\"Authorized\",\"timestamp\":\"2026-12-31T11:26:35.855Z\",\"seqNo\":0,\"evse\":{\"id\":1,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"b9467aecfc\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:26:35.855Z\",\"sampledValue\":[{\"value\":1000.0}]}],\"idToken\":{\"idToken\":\"CARD201\",\"type\":\"ISO14443\"}}]"],[1798718195.869989,true,"[3,\"14c0a974\",{\"idTokenInfo\":{\"status\":\"Accepted\",\"cacheExpiryDateTime\":\"2027-01-30T11:26:35.855Z\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}}]"],[1798718195.8703156,false,"[2, \"f4e2f073\", \"TransactionEvent\", {\"eventType\": \"Updated\", \"triggerReason\": \"MeterValuePeriodic\", \"timestamp\": \"2026-12-31T11:41:35.870Z\", \"seqNo\": 1, \"evse\": {\"id\": 1, \"connectorId\": 1}, \"transactionInfo\": {\"transactionId\": \"b9467aecfc\"}, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:41:35.870Z\", \"sampledValue\": [{\"value\": 3500.0}]}]}]"],[1798718195.8727202,true,"[3,\"f4e2f073\",{}]"],[1798718195.8740063,false,"[2,\"2df37f03\",\"TransactionEvent\",{\"eventType\":\"Ended\",\"triggerReason\":\"EVDeparted\",\"timestamp\":\"2026-12-31T11:56:35.873Z\",\"seqNo\":2,\"evse\":{\"id\":1,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"b9467aecfc\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:35.873Z\",\"sampledValue\":[{\"value\":6000.0}]}]}]"],[1798718195.8812988,true,"[2,\"7b1c9baf-00c7-4510-a0e0-d64efc64ce6c\",\"CostUpdated\",{\"transactionId\":\"b9467aecfc\",\"totalCost\":1.25}]"],[1798718195.8828201,false,"[3, \"7b1c9baf-00c7-4510-a0e0-d64efc64ce6c\", {}]"],[1798718195.8847723,true,"[3,\"2df37f03\",{\"totalCost\":2.5}]"],[1798718195.8864412,false,"[2, \"0b3f05cc\", \"StatusNotification\", {\"evseId\": 1, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:35.885Z\"}]"],[1798718195.8904536,true,"[3,\"0b3f05cc\",{}]"],[1798718195.8913774,false,"[2, \"0e28aa50\", \"StatusNotification\", {\"evseId\": 4, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:35.890Z\"}]"],[1798718195.8941574,true,"[3,\"0e28aa50\",{}]"],[1798718195.8944106,false,"[2,\"5c08d9b0\",\"TransactionEvent\",{\"eventType\":\"Started\",\"triggerReason\":\"Authorized\",\"timestamp\":\"2026-12-31T11:56:15.894Z\",\"seqNo\":0,\"evse\":{\"id\":4,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"199d75dfd6\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:15.894Z\",\"sampledValue\":[{\"value\":1000.0}]}],\"idToken\":{\"idToken\":\"<mac>\",\"type\":\"MacAddress\"}}]"],[1798718195.9190745,true,"[3,\"5c08d9b0\",{\"idTokenInfo\":{\"status\":\"Accepted\",\"cacheExpiryDateTime\":\"2026-12-31T11:56:45.919Z\"}}]"],[1798718195.921147,false,"[2, \"a205f66c\", \"TransactionEvent\", {\"eventType\": \"Updated\", \"triggerReason\": \"MeterValuePeriodic\", \"timestamp\": \"2026-12-31T11:56:25.920Z\", \"seqNo\": 1, \"evse\": {\"id\": 4, \"connectorId\": 1}, \"transactionInfo\": {\"transactionId\": \"199d75dfd6\"}, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:25.920Z\", \"sampledValue\": [{\"value\": 1100.0}, {\"measurand\": \"Power.Active.Import\", \"value\": 11000.0}, {\"measurand\": \"SoC\", \"value\": 40.0}]}]}]"],[1798718195.923838,true,"[3,\"a205f66c\",{}]"],[1798718195.9247248,false,"[2,\"8cb53abc\",\"TransactionEvent\",{\"eventType\":\"Ended\",\"triggerReason\":\"EVDeparted\",\"timestamp\":\"2026-12-31T11:56:35.924Z\",\"seqNo\":2,\"evse\":{\"id\":4,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"199d75dfd6\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:35.924Z\",\"sampledValue\":[{\"value\":1200.0}]}]}]"],[1798718195.9358325,true,"[2,\"b7a3b62c-7e30-4d76-a15d-992f5abae127\",\"CostUpdated\",{\"transactionId\":\"199d75dfd6\",\"totalCost\":0.05}]"],[1798718195.9382372,false,"[3, \"b7a3b62c-7e30-4d76-a15d-992f5abae127\", {}]"],[1798718195.9392886,true,"[3,\"8cb53abc\",{\"totalCost\":0.1}]"],[1798718195.9400458,false,"[2, \"648c030c\", \"StatusNotification\", {\"evseId\": 4, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:35.939Z\"}]"],[1798718195.9463947,true,"[3,\"648c030c\",{}]"],[1798718195.9476063,false,"[2, \"2bd7838d\", \"StatusNotification\", {\"evseId\": 2, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:35.947Z\"}]"],[1798718195.9513063,true,"[3,\"2bd7838d\",{}]"],[1798718195.9516478,false,"[2,\"38d6e075\",\"TransactionEvent\",{\"eventType\":\"Started\",\"triggerReason\":\"Authorized\",\"timestamp\":\"2026-12-31T11:26:35.951Z\",\"seqNo\":0,\"evse\":{\"id\":2,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"10c3d9b39c\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:26:35.951Z\",\"sampledValue\":[{\"value\":1000.0}]}],\"idToken\":{\"idToken\":\"CARD201\",\"type\":\"ISO14443\"}}]"],[1798718195.9688554,true,"[3,\"38d6e075\",{\"idTokenInfo\":{\"status\":\"Accepted\",\"cacheExpiryDateTime\":\"2027-01-30T11:26:35.951Z\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}}]"],[1798718195.9693348,false,"[2, \"7cca151b\", \"TransactionEvent\", {\"eventType\": \"Updated\", \"triggerReason\": \"MeterValuePeriodic\", \"timestamp\": \"2026-12-31T11:41:35.969Z\", \"seqNo\": 1, \"evse\": {\"id\": 2, \"connectorId\": 1}, \"transactionInfo\": {\"transactionId\": \"10c3d9b39c\"}, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:41:35.969Z\", \"sampledValue\": [{\"value\": 5500.0}]}]}]"],[1798718195.9719224,true,"[3,\"7cca151b\",{}]"],[1798718195.9749668,false,"[2,\"443a95d3\",\"TransactionEvent\",{\"eventType\":\"Ended\",\"triggerReason\":\"EVDeparted\",\"timestamp\":\"2026-12-31T11:56:35.974Z\",\"seqNo\":2,\"evse\":{\"id\":2,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"10c3d9b39c\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:35.974Z\",\"sampledValue\":[{\"value\":10000.0}]}]}]"],[1798718195.9836326,true,"[2,\"0b2ebfc5-d21d-499d-b800-491d8470ee42\",\"CostUpdated\",{\"transactionId\":\"10c3d9b39c\",\"totalCost\":2.25}]"],[1798718195.985664,false,"[3, \"0b2ebfc5-d21d-499d-b800-491d8470ee42\", {}]"],[1798718195.9881623,true,"[3,\"443a95d3\",{\"totalCost\":4.5}]"],[1798718195.9896464,false,"[2, \"9472f1b4\", \"StatusNotification\", {\"evseId\": 2, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:35.988Z\"}]"],[1798718195.9944615,true,"[3,\"9472f1b4\",{}]"],[1798718196.0208685,false,"[2, \"01d77c5b\", \"StatusNotification\", {\"evseId\": 3, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:36.020Z\"}]"],[1798718196.0255048,true,"[3,\"01d77c5b\",{}]"],[1798718196.026468,false,"[2,\"f674dab6\",\"TransactionEvent\",{\"eventType\":\"Started\",\"triggerReason\":\"Authorized\",\"timestamp\":\"2026-12-31T11:56:16.026Z\",\"seqNo\":0,\"evse\":{\"id\":3,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"1a12ebc032\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:16.026Z\",\"sampledValue\":[{\"value\":1000.0}]}],\"idToken\":{\"idToken\":\"CARD201\",\"type\":\"ISO14443\"}}]"],[1798718196.0388896,true,"[3,\"f674dab6\",{\"idTokenInfo\":{\"status\":\"Accepted\",\"cacheExpiryDateTime\":\"2027-01-30T11:56:16.026Z\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}}]"],[1798718196.039219,false,"[2, \"ad14453d\", \"TransactionEvent\", {\"eventType\": \"Updated\", \"triggerReason\": \"MeterValuePeriodic\", \"timestamp\": \"2026-12-31T11:56:26.039Z\", \"seqNo\": 1, \"evse\": {\"id\": 3, \"connectorId\": 1}, \"transactionInfo\": {\"transactionId\": \"1a12ebc032\"}, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:26.039Z\", \"sampledValue\": [{\"value\": 1100.0}, {\"measurand\": \"Power.Active.Import\", \"value\": 11000.0}, {\"measurand\": \"SoC\", \"value\": 40.0}]}]}]"],[1798718196.041211,true,"[3,\"ad14453d\",{}]"],[1798718196.0423307,false,"[2,\"d781e6c7\",\"TransactionEvent\",{\"eventType\":\"Ended\",\"triggerReason\":\"EVDeparted\",\"timestamp\":\"2026-12-31T11:56:36.041Z\",\"seqNo\":2,\"evse\":{\"id\":3,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"1a12ebc032\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:36.041Z\",\"sampledValue\":[{\"value\":0.0}]}]}]"],[1798718196.0462909,true,"[2,\"d8ac4cb0-95fd-48da-9095-7d5aae06ff27\",\"CostUpdated\",{\"transactionId\":\"1a12ebc032\",\"totalCost\":0.05}]"],[1798718196.0475702,false,"[3, \"d8ac4cb0-95fd-48da-9095-7d5aae06ff27\", {}]"],[1798718196.0495083,true,"[3,\"d781e6c7\",{}]"],[1798718196.0497258,false,"[2, \"b0ecee36\", \"StatusNotification\", {\"evseId\": 3, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:36.049Z\"}]"],[1798718196.051759,true,"[3,\"b0ecee36\",{}]"],[1798718196.0519722,false,"[2, \"e3c7c760\", \"StatusNotification\", {\"evseId\": 1, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:36.051Z\"}]"],[1798718196.0539665,true,"[3,\"e3c7c760\",{}]"],[1798718196.0541968,false,"[2,\"8274bc78\",\"TransactionEvent\",{\"eventType\":\"Started\",\"triggerReason\":\"Authorized\",\"timestamp\":\"2026-12-31T11:56:16.054Z\",\"seqNo\":0,\"evse\":{\"id\":1,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"07e1f4f95a\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:16.054Z\",\"sampledValue\":[{\"value\":1000.0}]}],\"idToken\":{\"idToken\":\"CARD201\",\"type\":\"ISO14443\"}}]"],[1798718196.0650284,true,"[3,\"8274bc78\",{\"idTokenInfo\":{\"status\":\"Accepted\",\"cacheExpiryDateTime\":\"2027-01-30T11:56:16.054Z\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}}]"],[1798718196.0653763,false,"[2, \"6d1dfe77\", \"TransactionEvent\", {\"eventType\": \"Updated\", \"triggerReason\": \"MeterValuePeriodic\", \"timestamp\": \"2026-12-31T11:56:26.065Z\", \"seqNo\": 1, \"evse\": {\"id\": 1, \"connectorId\": 1}, \"transactionInfo\": {\"transactionId\": \"07e1f4f95a\"}, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:26.065Z\", \"sampledValue\": [{\"value\": 1100.0}, {\"measurand\": \"Power.Active.Import\", \"value\": 11000.0}, {\"measurand\": \"SoC\", \"value\": 40.0}]}]}]"],[1798718196.0678706,true,"[3,\"6d1dfe77\",{}]"],[1798718196.076199,false,"[2,\"faf235ac\",\"Authorize\",{\"idToken\":{\"idToken\":\"STRANGER\",\"type\":\"ISO14443\"}}]"],[1798718196.0794473,true,"[2,\"0036712c-b034-4730-bfc6-6df003feeb7a\",\"CostUpdated\",{\"transactionId\":\"07e1f4f95a\",\"totalCost\":0.05}]"],[1798718196.0799396,false,"[3, \"0036712c-b034-4730-bfc6-6df003feeb7a\", {}]"],[1798718196.0852976,true,"[3,\"faf235ac\",{\"idTokenInfo\":{\"status\":\"Unknown\",\"cacheExpiryDateTime\":\"2026-12-31T11:56:46.085Z\"}}]"]]');
INSERT INTO public.traces VALUES ('CP16', 3, 3, '2026-12-31 11:56:40.366457+00', '[[1798718200.3129957,false,"[2, \"edeea170\", \"StatusNotification\", {\"connectorId\": 4, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:40.312Z\"}]"],[1798718200.3166153,true,"[3,\"edeea170\",{}]"],[1798718200.316893,false,"[2,\"5d04de7a\",\"StartTransaction\",{\"connectorId\":4,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:26:40.316Z\",\"idTag\":\"MOVED\"}]"],[1798718200.330617,true,"[3,\"5d04de7a\",{\"transactionId\":11,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2027-01-30T11:26:40.316Z\",\"parentIdTag\":\"vans\"}}]"],[1798718200.330956,false,"[2, \"f1896e33\", \"MeterValues\", {\"connectorId\": 4, \"transactionId\": 11, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:41:40.330Z\", \"sampledValue\": [{\"value\": \"3500\"}]}]}]"],[1798718200.3329942,true,"[3,\"f1896e33\",{}]"],[1798718200.3333025,false,"[2, \"43fbbe70\", \"StopTransaction\", {\"transactionId\": 11, \"meterStop\": 6000, \"timestamp\": \"2026-12-31T11:56:40.333Z\"}]"],[1798718200.3423862,true,"[3,\"43fbbe70\",{}]"],[1798718200.3435473,false,"[2, \"99967da6\", \"StatusNotification\", {\"connectorId\": 4, \"status\": \"Available\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:40.342Z\"}]"],[1798718200.347808,true,"[3,\"99967da6\",{}]"],[1798718200.3487673,false,"[2, \"87913508\", \"StatusNotification\", {\"connectorId\": 4, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:40.348Z\"}]"],[1798718200.3517625,true,"[3,\"87913508\",{}]"],[1798718200.3519886,false,"[2,\"71c0755c\",\"StartTransaction\",{\"connectorId\":4,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:26:40.351Z\",\"idTag\":\"REMOVED\"}]"],[1798718200.3633175,true,"[3,\"71c0755c\",{\"transactionId\":12,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2027-01-30T11:26:40.351Z\",\"parentIdTag\":\"vans\"}}]"],[1798718200.3636217,false,"[2, \"bf7cfb5a\", \"MeterValues\", {\"connectorId\": 4, \"transactionId\": 12, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:41:40.363Z\", \"sampledValue\": [{\"value\": \"3500\"}]}]}]"],[1798718200.366237,true,"[3,\"bf7cfb5a\",{}]"],[1798718200.366457,false,"[2, \"05316a50\", \"StopTransaction\", {\"transactionId\": 12, \"meterStop\": 6000, \"timestamp\": \"2026-12-31T11:56:40.366Z\"}]"]]');
INSERT INTO public.traces VALUES ('CP16', 4, 4, '2026-12-31 11:56:40.758632+00', '[[1798718200.3764892,true,"[3,\"05316a50\",{}]"],[1798718200.3778894,false,"[2, \"abfb39ea\", \"StatusNotification\", {\"connectorId\": 4, \"status\": \"Available\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:40.377Z\"}]"],[1798718200.3828592,true,"[3,\"abfb39ea\",{}]"],[1798718200.383799,false,"[2, \"b0ecce7a\", \"StatusNotification\", {\"connectorId\": 4, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:40.383Z\"}]"],[1798718200.3867636,true,"[3,\"b0ecce7a\",{}]"],[1798718200.3877099,false,"[2,\"fd7b483b\",\"StartTransaction\",{\"connectorId\":4,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:26:40.387Z\",\"idTag\":\"REVOKED\"}]"],[1798718200.3999875,true,"[3,\"fd7b483b\",{\"transactionId\":13,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2027-01-30T11:26:40.387Z\",\"parentIdTag\":\"vans\"}}]"],[1798718200.400347,false,"[2, \"81c3c915\", \"MeterValues\", {\"connectorId\": 4, \"transactionId\": 13, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:41:40.400Z\", \"sampledValue\": [{\"value\": \"3500\"}]}]}]"],[1798718200.4024966,true,"[3,\"81c3c915\",{}]"],[1798718200.4027328,false,"[2, \"6ec07dff\", \"StopTransaction\", {\"transactionId\": 13, \"meterStop\": 6000, \"timestamp\": \"2026-12-31T11:56:40.402Z\"}]"],[1798718200.4116204,true,"[3,\"6ec07dff\",{}]"],[1798718200.4128199,false,"[2, \"21cdc6f1\", \"StatusNotification\", {\"connectorId\": 4, \"status\": \"Available\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:40.412Z\"}]"],[1798718200.4169383,true,"[3,\"21cdc6f1\",{}]"],[1798718200.440852,true,"[2,\"7efb5230-6632-4f02-b32d-38e98d3faea2\",\"ReserveNow\",{\"reservationId\":1,\"connectorId\":4,\"expiryDate\":\"2026-12-31T12:06:40Z\",\"idTag\":\"MOVED\"}]"],[1798718200.4412718,false,"[3, \"7efb5230-6632-4f02-b32d-38e98d3faea2\", {\"status\": \"Accepted\"}]"],[1798718200.4618921,true,"[2,\"9c45b907-7626-41ae-aadb-1ae03ce0066a\",\"CancelReservation\",{\"reservationId\":1}]"],[1798718200.4622252,false,"[3, \"9c45b907-7626-41ae-aadb-1ae03ce0066a\", {\"status\": \"Accepted\"}]"],[1798718200.513316,true,"[2,\"2174ed65-5770-4853-9a16-d313ed119bae\",\"ClearCache\",{}]"],[1798718200.5143564,false,"[3, \"2174ed65-5770-4853-9a16-d313ed119bae\", {\"status\": \"Accepted\"}]"],[1798718200.5752623,true,"[2,\"5e55bc79-3e57-4b2b-95d7-31a7613afba9\",\"GetLocalListVersion\",{}]"],[1798718200.5754995,false,"[3, \"5e55bc79-3e57-4b2b-95d7-31a7613afba9\", {\"listVersion\": 0}]"],[1798718200.5762782,true,"[2,\"62b68e57-9ecb-43b6-b612-e62f685df388\",\"GetConfiguration\",{\"key\":[\"SendLocalListMaxLength\"]}]"],[1798718200.576535,false,"[3, \"62b68e57-9ecb-43b6-b612-e62f685df388\", {}]"],[1798718200.5799372,true,"[2,\"8ba54bc6-6960-4089-9657-25ee6dab3f1a\",\"SendLocalList\",{\"listVersion\":1,\"updateType\":\"Full\",\"localAuthorizationList\":[{\"idTag\":\"CARD16\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}},{\"idTag\":\"CARD201\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}},{\"idTag\":\"FIVE-EURO\",\"idTagInfo\":{\"status\":\"Accepted\"}},{\"idTag\":\"MOVED\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}},{\"idTag\":\"ONE-HOUR\",\"idTagInfo\":{\"status\":\"Accepted\"}},{\"idTag\":\"REMOTE\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}},{\"idTag\":\"RESERVER\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}},{\"idTag\":\"REVOKED\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}}]}]"],[1798718200.5803554,false,"[3, \"8ba54bc6-6960-4089-9657-25ee6dab3f1a\", {\"status\": \"Accepted\"}]"],[1798718200.5982635,true,"[2,\"1d8e8bc6-0309-44b2-8c45-0013e888b75c\",\"ReserveNow\",{\"reservationId\":2,\"connectorId\":3,\"expiryDate\":\"2026-12-31T13:26:40Z\",\"idTag\":\"RESERVER\"}]"],[1798718200.598592,false,"[3, \"1d8e8bc6-0309-44b2-8c45-0013e888b75c\", {\"status\": \"Accepted\"}]"],[1798718200.61626,true,"[2,\"28b63885-8ad5-46c1-918b-fe49f773657d\",\"RemoteStartTransaction\",{\"idTag\":\"REMOTE\",\"connectorId\":2}]"],[1798718200.6165855,false,"[3, \"28b63885-8ad5-46c1-918b-fe49f773657d\", {\"status\": \"Accepted\"}]"],[1798718200.68255,true,"[2,\"2b54faaa-634e-452c-87d4-5ea60263a141\",\"ChangeConfiguration\",{\"key\":\"HeartbeatInterval\",\"value\":\"120\"}]"],[1798718200.6829531,false,"[3, \"2b54faaa-634e-452c-87d4-5ea60263a141\", {\"status\": \"Accepted\"}]"],[1798718200.6954288,true,"[2,\"a53f39b9-2c30-4413-806b-a553a8b875eb\",\"SetChargingProfile\",{\"connectorId\":0,\"csChargingProfiles\":{\"stackLevel\":0,\"chargingProfilePurpose\":\"TxDefaultProfile\",\"chargingProfileKind\":\"Relative\",\"chargingProfileId\":7,\"chargingSchedule\":{\"chargingRateUnit\":\"A\",\"chargingSchedulePeriod\":[{\"startPeriod\":0,\"limit\":16}]}}}]"],[1798718200.6956706,false,"[3, \"a53f39b9-2c30-4413-806b-a553a8b875eb\", {\"status\": \"Accepted\"}]"],[1798718200.7257009,true,"[2,\"301c45f3-6f32-4e2d-8e46-8861a2c64934\",\"UpdateFirmware\",{\"location\":\"http://csms.invalid/firmware/<secret>/v2.bin\",\"retrieveDate\":\"2026-12-31T11:56:40Z\"}]"],[1798718200.7261019,false,"[3, \"301c45f3-6f32-4e2d-8e46-8861a2c64934\", {}]"],[1798718200.729681,false,"[2, \"f04fcc4d\", \"FirmwareStatusNotification\", {\"status\": \"Downloading\"}]"],[1798718200.7338152,true,"[3,\"f04fcc4d\",{}]"],[1798718200.7408018,true,"[2,\"4c95e073-ab47-4200-933c-026ceb657830\",\"GetDiagnostics\",{\"location\":\"http://csms.invalid/uploads/<secret>/\"}]"],[1798718200.7411516,false,"[3, \"4c95e073-ab47-4200-933c-026ceb657830\", {\"fileName\": \"station.log\"}]"],[1798718200.7539546,false,"[2, \"e635cd53\", \"MeterValues\", {\"connectorId\": 0, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:40.753Z\", \"sampledValue\": [{\"value\": \"123456\"}]}]}]"],[1798718200.7562826,true,"[3,\"e635cd53\",{}]"],[1798718200.7564983,false,"[2, \"7bc5ff0d\", \"StatusNotification\", {\"connectorId\": \"0\", \"status\": \"Available\", \"errorCode\": \"NoError\"}]"],[1798718200.7586317,true,"[3,\"7bc5ff0d\",{}]"]]');
INSERT INTO public.traces VALUES ('CP201', 3, 3, '2026-12-31 11:56:40.670828+00', '[[1798718200.5074475,false,"[2, \"8eee6270\", \"StatusNotification\", {\"evseId\": 4, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:40.507Z\"}]"],[1798718200.5107272,true,"[3,\"8eee6270\",{}]"],[1798718200.5115175,false,"[2,\"dbd25121\",\"TransactionEvent\",{\"eventType\":\"Started\",\"triggerReason\":\"Authorized\",\"timestamp\":\"2026-12-31T11:26:40.511Z\",\"seqNo\":0,\"evse\":{\"id\":4,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"02ca2e7455\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:26:40.511Z\",\"sampledValue\":[{\"value\":1000.0}]}],\"idToken\":{\"idToken\":\"MOVED\",\"type\":\"ISO14443\"}}]"],[1798718200.53563,true,"[3,\"dbd25121\",{\"idTokenInfo\":{\"status\":\"Accepted\",\"cacheExpiryDateTime\":\"2027-01-30T11:26:40.511Z\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}}]"],[1798718200.5372021,false,"[2, \"2750bb15\", \"TransactionEvent\", {\"eventType\": \"Updated\", \"triggerReason\": \"MeterValuePeriodic\", \"timestamp\": \"2026-12-31T11:41:40.536Z\", \"seqNo\": 1, \"evse\": {\"id\": 4, \"connectorId\": 1}, \"transactionInfo\": {\"transactionId\": \"02ca2e7455\"}, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:41:40.536Z\", \"sampledValue\": [{\"value\": 3500.0}]}]}]"],[1798718200.5442688,true,"[3,\"2750bb15\",{}]"],[1798718200.547015,false,"[2,\"579d6363\",\"TransactionEvent\",{\"eventType\":\"Ended\",\"triggerReason\":\"EVDeparted\",\"timestamp\":\"2026-12-31T11:56:40.546Z\",\"seqNo\":2,\"evse\":{\"id\":4,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"02ca2e7455\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:40.546Z\",\"sampledValue\":[{\"value\":6000.0}]}]}]"],[1798718200.5511267,true,"[2,\"715ae652-433f-42c2-8620-7d63503a75e9\",\"CostUpdated\",{\"transactionId\":\"02ca2e7455\",\"totalCost\":1.25}]"],[1798718200.5541008,false,"[3, \"715ae652-433f-42c2-8620-7d63503a75e9\", {}]"],[1798718200.5577269,true,"[3,\"579d6363\",{\"totalCost\":2.5}]"],[1798718200.558702,false,"[2, \"1a9456f8\", \"StatusNotification\", {\"evseId\": 4, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:40.558Z\"}]"],[1798718200.5628226,true,"[3,\"1a9456f8\",{}]"],[1798718200.6289885,true,"[2,\"ea351424-2b18-403b-9fe5-73dfe0e7c38f\",\"GetLocalListVersion\",{}]"],[1798718200.6292665,false,"[3, \"ea351424-2b18-403b-9fe5-73dfe0e7c38f\", {\"versionNumber\": 0}]"],[1798718200.6300743,true,"[2,\"21eb8eb3-4531-414b-807b-38b8240ae29d\",\"GetVariables\",{\"getVariableData\":[{\"component\":{\"name\":\"LocalAuthListCtrlr\"},\"variable\":{\"name\":\"ItemsPerMessage\"}}]}]"],[1798718200.63034,false,"[3, \"21eb8eb3-4531-414b-807b-38b8240ae29d\", {\"getVariableResult\": [{\"attributeStatus\": \"Accepted\", \"component\": {\"name\": \"a\"}, \"variable\": {\"name\": \"a\"}}]}]"],[1798718200.635723,true,"[2,\"eb27fc3e-10d8-4981-9805-2728d46d95e1\",\"SendLocalList\",{\"versionNumber\":1,\"updateType\":\"Full\",\"localAuthorizationList\":[{\"idToken\":{\"idToken\":\"CARD16\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}},{\"idToken\":{\"idToken\":\"CARD201\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}},{\"idToken\":{\"idToken\":\"FIVE-EURO\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\"}},{\"idToken\":{\"idToken\":\"MOVED\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}},{\"idToken\":{\"idToken\":\"ONE-HOUR\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\"}},{\"idToken\":{\"idToken\":\"REMOTE\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}},{\"idToken\":{\"idToken\":\"RESERVER\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}},{\"idToken\":{\"idToken\":\"REVOKED\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}}]}]"],[1798718200.6376224,false,"[3, \"eb27fc3e-10d8-4981-9805-2728d46d95e1\", {\"status\": \"Accepted\"}]"],[1798718200.6567132,true,"[2,\"f18625a7-382b-4325-bf91-6e8ea9306a1c\",\"ReserveNow\",{\"id\":3,\"evseId\":3,\"expiryDateTime\":\"2026-12-31T13:26:40Z\",\"idToken\":{\"idToken\":\"RESERVER\",\"type\":\"Central\"}}]"],[1798718200.6570575,false,"[3, \"f18625a7-382b-4325-bf91-6e8ea9306a1c\", {\"status\": \"Accepted\"}]"],[1798718200.670511,true,"[2,\"832e36d5-483a-46d2-b3aa-085b5d6b1bab\",\"RequestStartTransaction\",{\"idToken\":{\"idToken\":\"REMOTE\",\"type\":\"Central\"},\"remoteStartId\":2,\"evseId\":2}]"],[1798718200.670828,false,"[3, \"832e36d5-483a-46d2-b3aa-085b5d6b1bab\", {\"status\": \"Accepted\"}]"]]');
INSERT INTO public.traces VALUES ('LIMITS', 2, 2, '2026-12-31 11:56:40.832629+00', '[[1798718200.7809944,false,"[2, \"6421a33d\", \"BootNotification\", {\"chargePointVendor\": \"Testworks\", \"chargePointModel\": \"T1\", \"firmwareVersion\": \"1.0\"}]"],[1798718200.7826996,true,"[3,\"6421a33d\",{\"status\":\"Accepted\",\"interval\":90,\"currentTime\":\"2026-12-31T11:56:40.782Z\"}]"],[1798718200.7852902,false,"[2, \"b94342b2\", \"StatusNotification\", {\"connectorId\": 1, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:40.784Z\"}]"],[1798718200.7883835,true,"[3,\"b94342b2\",{}]"],[1798718200.7886274,false,"[2,\"5cb4e0af\",\"StartTransaction\",{\"connectorId\":1,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:56:20.788Z\",\"idTag\":\"ONE-HOUR\"}]"],[1798718200.8058536,true,"[3,\"5cb4e0af\",{\"transactionId\":15,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2027-01-30T11:56:20.788Z\"}}]"],[1798718200.8062668,false,"[2, \"def54b2d\", \"MeterValues\", {\"connectorId\": 1, \"transactionId\": 15, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:30.806Z\", \"sampledValue\": [{\"value\": \"1100\"}, {\"measurand\": \"Power.Active.Import\", \"value\": \"11000\"}, {\"measurand\": \"SoC\", \"value\": \"40\"}]}]}]"],[1798718200.8085947,true,"[3,\"def54b2d\",{}]"],[1798718200.8088942,false,"[2, \"f543fa5b\", \"StatusNotification\", {\"connectorId\": 2, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:40.808Z\"}]"],[1798718200.8111072,true,"[3,\"f543fa5b\",{}]"],[1798718200.8113723,false,"[2,\"f47f940d\",\"StartTransaction\",{\"connectorId\":2,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:56:20.811Z\",\"idTag\":\"FIVE-EURO\"}]"],[1798718200.8281958,true,"[3,\"f47f940d\",{\"transactionId\":16,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2027-01-30T11:56:20.811Z\"}}]"],[1798718200.8293304,false,"[2, \"ae1ed2c1\", \"MeterValues\", {\"connectorId\": 2, \"transactionId\": 16, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:30.828Z\", \"sampledValue\": [{\"value\": \"1100\"}, {\"measurand\": \"Power.Active.Import\", \"value\": \"11000\"}, {\"measurand\": \"SoC\", \"value\": \"40\"}]}]}]"],[1798718200.8326292,true,"[3,\"ae1ed2c1\",{}]"]]');
INSERT INTO public.traces VALUES ('PAY', 2, 2, '2026-12-31 11:56:41.752528+00', '[[1798718201.006652,false,"[2, \"38fec5f7\", \"BootNotification\", {\"reason\": \"PowerUp\", \"chargingStation\": {\"vendorName\": \"Testworks\", \"model\": \"T1\", \"firmwareVersion\": \"1.0\"}}]"],[1798718201.00806,true,"[3,\"38fec5f7\",{\"status\":\"Accepted\",\"interval\":90,\"currentTime\":\"2026-12-31T11:56:41.008Z\"}]"],[1798718201.0297587,true,"[2,\"c79d2295-c830-45dd-9a44-c845888960e3\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"URLTemplate\"},\"attributeValue\":\"http://csms.invalid/pay/{chargingstationid}/{evse}/{totp}/{version}\"}]}]"],[1798718201.0301833,false,"[3, \"c79d2295-c830-45dd-9a44-c845888960e3\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"URLTemplate\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718201.0357628,true,"[2,\"548b5cf2-3e1e-4bae-913c-a6dafe64785c\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"TOTPVersion\"},\"attributeValue\":\"v1\"}]}]"],[1798718201.036018,false,"[3, \"548b5cf2-3e1e-4bae-913c-a6dafe64785c\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"TOTPVersion\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718201.04163,true,"[2,\"5eda333f-d111-4a47-b95b-641220986758\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"ValidityTime\"},\"attributeValue\":\"30\"}]}]"],[1798718201.0418637,false,"[3, \"5eda333f-d111-4a47-b95b-641220986758\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"ValidityTime\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718201.0474737,true,"[2,\"60d26c72-aea8-47c5-9151-b305dca5ef46\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"Length\"},\"attributeValue\":\"20\"}]}]"],[1798718201.0477085,false,"[3, \"60d26c72-aea8-47c5-9151-b305dca5ef46\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"Length\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718201.0534196,true,"[2,\"7cf5cfc2-95ea-4e74-99fc-58cf0ea16ade\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"SharedSecret\"},\"attributeValue\":\"<secret>\"}]}]"],[1798718201.0537708,false,"[3,\"7cf5cfc2-95ea-4e74-99fc-58cf0ea16ade\",{\"setVariableResult\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"SharedSecret\"},\"attributeStatus\":\"Accepted\"}]}]"],[1798718201.059268,true,"[2,\"55fd02cc-ddcf-4d96-acba-6002b3aba99f\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"Enabled\"},\"attributeValue\":\"true\"}]}]"],[1798718201.0594885,false,"[3, \"55fd02cc-ddcf-4d96-acba-6002b3aba99f\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"Enabled\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718201.1766603,false,"[2, \"023593ca\", \"StatusNotification\", {\"evseId\": 1, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:41.176Z\"}]"],[1798718201.178987,true,"[3,\"023593ca\",{}]"],[1798718201.20838,true,"[2,\"f857ecc8-9538-4b10-a718-314b98406558\",\"DataTransfer\",{\"vendorId\":\"cloud.charging.open\",\"messageId\":\"NotifyWebPaymentStarted\",\"data\":{\"evseId\":1,\"timeout\":120}}]"],[1798718201.209154,false,"[3, \"f857ecc8-9538-4b10-a718-314b98406558\", {\"status\": \"Accepted\"}]"],[1798718201.2422218,true,"[2,\"3359cb56-5996-49e1-aff3-63df143609ab\",\"DataTransfer\",{\"vendorId\":\"cloud.charging.open\",\"messageId\":\"NotifyWebPaymentStarted\",\"data\":{\"evseId\":1,\"timeout\":120}}]"],[1798718201.2429903,false,"[3, \"3359cb56-5996-49e1-aff3-63df143609ab\", {\"status\": \"Accepted\"}]"],[1798718201.3005621,true,"[2,\"df8d7c7e-8c8c-4046-a564-1741407b3dba\",\"RequestStartTransaction\",{\"idToken\":{\"idToken\":\"WPNMQWZKZWKKNXPNHJLN\",\"type\":\"Central\"},\"remoteStartId\":4,\"evseId\":1}]"],[1798718201.3009248,false,"[3, \"df8d7c7e-8c8c-4046-a564-1741407b3dba\", {\"status\": \"Accepted\"}]"],[1798718201.314922,false,"[2,\"72ed4f5d\",\"TransactionEvent\",{\"eventType\":\"Started\",\"triggerReason\":\"Authorized\",\"timestamp\":\"2026-12-31T11:26:41.314Z\",\"seqNo\":0,\"evse\":{\"id\":1,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"44a1fb2929\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:26:41.314Z\",\"sampledValue\":[{\"value\":1000.0}]}],\"idToken\":{\"idToken\":\"WPNMQWZKZWKKNXPNHJLN\",\"type\":\"Central\"}}]"],[1798718201.3335946,true,"[3,\"72ed4f5d\",{\"idTokenInfo\":{\"status\":\"Accepted\",\"cacheExpiryDateTime\":\"2026-12-31T11:56:51.333Z\"}}]"],[1798718201.3427956,false,"[2,\"730beb45\",\"TransactionEvent\",{\"eventType\":\"Ended\",\"triggerReason\":\"EVDeparted\",\"timestamp\":\"2026-12-31T11:56:41.342Z\",\"seqNo\":1,\"evse\":{\"id\":1,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"44a1fb2929\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:41.342Z\",\"sampledValue\":[{\"value\":9000.0}]}]}]"],[1798718201.3559062,true,"[3,\"730beb45\",{\"totalCost\":4.0}]"],[1798718201.3565116,false,"[2, \"04ee1a64\", \"StatusNotification\", {\"evseId\": 1, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:41.356Z\"}]"],[1798718201.3640893,true,"[3,\"04ee1a64\",{}]"],[1798718201.4618404,false,"[2, \"0b1b0544\", \"StatusNotification\", {\"evseId\": 1, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:41.461Z\"}]"],[1798718201.467007,true,"[3,\"0b1b0544\",{}]"],[1798718201.4873774,true,"[2,\"45ce1367-e25f-49ea-84c8-b6815f5d4bd9\",\"DataTransfer\",{\"vendorId\":\"cloud.charging.open\",\"messageId\":\"NotifyWebPaymentStarted\",\"data\":{\"evseId\":1,\"timeout\":120}}]"],[1798718201.487905,false,"[3, \"45ce1367-e25f-49ea-84c8-b6815f5d4bd9\", {\"status\": \"Accepted\"}]"],[1798718201.5148532,true,"[2,\"39066e2f-8744-4496-aedf-e0f5d3588bb6\",\"DataTransfer\",{\"vendorId\":\"cloud.charging.open\",\"messageId\":\"NotifyWebPaymentStarted\",\"data\":{\"evseId\":1,\"timeout\":120}}]"],[1798718201.5156143,false,"[3, \"39066e2f-8744-4496-aedf-e0f5d3588bb6\", {\"status\": \"Accepted\"}]"],[1798718201.5313144,false,"[2, \"83ac2183\", \"StatusNotification\", {\"evseId\": 2, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:41.531Z\"}]"],[1798718201.5337365,true,"[3,\"83ac2183\",{}]"],[1798718201.5514736,true,"[2,\"a93856a3-834e-4f11-b2ee-a24b2b63a6c9\",\"DataTransfer\",{\"vendorId\":\"cloud.charging.open\",\"messageId\":\"NotifyWebPaymentStarted\",\"data\":{\"evseId\":2,\"timeout\":120}}]"],[1798718201.5521424,false,"[3, \"a93856a3-834e-4f11-b2ee-a24b2b63a6c9\", {\"status\": \"Accepted\"}]"],[1798718201.5764928,true,"[2,\"6a37e411-8fd5-430d-bcee-db02926b2443\",\"DataTransfer\",{\"vendorId\":\"cloud.charging.open\",\"messageId\":\"NotifyWebPaymentStarted\",\"data\":{\"evseId\":2,\"timeout\":120}}]"],[1798718201.5772622,false,"[3, \"6a37e411-8fd5-430d-bcee-db02926b2443\", {\"status\": \"Accepted\"}]"],[1798718201.622435,true,"[2,\"4734a6a5-5983-4ce3-9070-529f98723366\",\"RequestStartTransaction\",{\"idToken\":{\"idToken\":\"WPWHRUKMKXZGHUZWHTZQ\",\"type\":\"Central\"},\"remoteStartId\":6,\"evseId\":1}]"],[1798718201.622804,false,"[3, \"4734a6a5-5983-4ce3-9070-529f98723366\", {\"status\": \"Accepted\"}]"],[1798718201.6368906,false,"[2,\"c890b480\",\"TransactionEvent\",{\"eventType\":\"Started\",\"triggerReason\":\"Authorized\",\"timestamp\":\"2026-12-31T11:26:41.636Z\",\"seqNo\":0,\"evse\":{\"id\":1,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"c2e94d0cc6\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:26:41.636Z\",\"sampledValue\":[{\"value\":1000.0}]}],\"idToken\":{\"idToken\":\"WPWHRUKMKXZGHUZWHTZQ\",\"type\":\"Central\"}}]"],[1798718201.6548336,true,"[3,\"c890b480\",{\"idTokenInfo\":{\"status\":\"Accepted\",\"cacheExpiryDateTime\":\"2026-12-31T11:56:51.654Z\"}}]"],[1798718201.6915994,true,"[2,\"f10cf4e2-6251-4052-98a6-2f0f3027d9d9\",\"RequestStartTransaction\",{\"idToken\":{\"idToken\":\"WPGSNKUZXXRRNUUYWRXT\",\"type\":\"Central\"},\"remoteStartId\":8,\"evseId\":2}]"],[1798718201.69197,false,"[3, \"f10cf4e2-6251-4052-98a6-2f0f3027d9d9\", {\"status\": \"Accepted\"}]"],[1798718201.7061198,false,"[2, \"d5dbdd78\", \"StatusNotification\", {\"evseId\": 3, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:41.705Z\"}]"],[1798718201.7086077,true,"[3,\"d5dbdd78\",{}]"],[1798718201.7265189,true,"[2,\"69d6d106-3e33-4853-8311-80c0fc2d11cc\",\"DataTransfer\",{\"vendorId\":\"cloud.charging.open\",\"messageId\":\"NotifyWebPaymentStarted\",\"data\":{\"evseId\":3,\"timeout\":120}}]"],[1798718201.727477,false,"[3, \"69d6d106-3e33-4853-8311-80c0fc2d11cc\", {\"status\": \"Accepted\"}]"],[1798718201.7517712,true,"[2,\"d499b088-1233-4635-9e91-0b3820e0b375\",\"DataTransfer\",{\"vendorId\":\"cloud.charging.open\",\"messageId\":\"NotifyWebPaymentStarted\",\"data\":{\"evseId\":3,\"timeout\":120}}]"],[1798718201.7525282,false,"[3, \"d499b088-1233-4635-9e91-0b3820e0b375\", {\"status\": \"Accepted\"}]"]]');
INSERT INTO public.traces VALUES ('QR', 2, 2, '2026-12-31 11:56:41.160091+00', '[[1798718201.1066134,false,"[2, \"1db9a18f\", \"BootNotification\", {\"reason\": \"PowerUp\", \"chargingStation\": {\"vendorName\": \"Testworks\", \"model\": \"T1\", \"firmwareVersion\": \"1.0\"}}]"],[1798718201.1084645,true,"[3,\"1db9a18f\",{\"status\":\"Accepted\",\"interval\":90,\"currentTime\":\"2026-12-31T11:56:41.108Z\"}]"],[1798718201.1284351,true,"[2,\"3b15d5b4-1fab-4dbc-bf19-cb4d91a2155f\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"URLTemplate\"},\"attributeValue\":\"http://csms.invalid/pay/{chargingstationid}/{evse}/{totp}/{version}\"}]}]"],[1798718201.1288514,false,"[3, \"3b15d5b4-1fab-4dbc-bf19-cb4d91a2155f\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"URLTemplate\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718201.1345422,true,"[2,\"64110389-c9eb-4c9d-9222-d4673b4ad3c0\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"TOTPVersion\"},\"attributeValue\":\"v1\"}]}]"],[1798718201.1347773,false,"[3, \"64110389-c9eb-4c9d-9222-d4673b4ad3c0\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"TOTPVersion\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718201.140298,true,"[2,\"ee6b2e03-16f6-4b0d-8586-924467856384\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"ValidityTime\"},\"attributeValue\":\"30\"}]}]"],[1798718201.1405327,false,"[3, \"ee6b2e03-16f6-4b0d-8586-924467856384\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"ValidityTime\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718201.1459591,true,"[2,\"45343e19-a55d-4c7d-9094-532e2b05ee10\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"Length\"},\"attributeValue\":\"20\"}]}]"],[1798718201.1462023,false,"[3, \"45343e19-a55d-4c7d-9094-532e2b05ee10\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"Length\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718201.151689,true,"[2,\"fd92790e-570e-413c-a0a0-e5bbf186f46b\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"SharedSecret\"},\"attributeValue\":\"<secret>\"}]}]"],[1798718201.15202,false,"[3,\"fd92790e-570e-413c-a0a0-e5bbf186f46b\",{\"setVariableResult\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"SharedSecret\"},\"attributeStatus\":\"Accepted\"}]}]"],[1798718201.1598732,true,"[2,\"3b9c5413-ea39-4f5b-ae05-2728aff2ce2a\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"Enabled\"},\"attributeValue\":\"true\"}]}]"],[1798718201.1600912,false,"[3, \"3b9c5413-ea39-4f5b-ae05-2728aff2ce2a\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"Enabled\"}, \"attributeStatus\": \"Accepted\"}]}]"]]');
INSERT INTO public.traces VALUES ('ROAMING', 2, 2, '2026-12-31 11:56:41.871011+00', '[[1798718201.7958546,false,"[2, \"e553fb3e\", \"BootNotification\", {\"reason\": \"PowerUp\", \"chargingStation\": {\"vendorName\": \"Testworks\", \"model\": \"T1\", \"firmwareVersion\": \"1.0\"}}]"],[1798718201.7972221,true,"[3,\"e553fb3e\",{\"status\":\"Accepted\",\"interval\":90,\"currentTime\":\"2026-12-31T11:56:41.797Z\"}]"],[1798718201.8007884,false,"[2, \"767b969d\", \"StatusNotification\", {\"evseId\": 1, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:41.799Z\"}]"],[1798718201.8033292,true,"[3,\"767b969d\",{}]"],[1798718201.8035612,false,"[2, \"edc317bf\", \"StatusNotification\", {\"evseId\": 2, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:41.803Z\"}]"],[1798718201.8055143,true,"[3,\"edc317bf\",{}]"],[1798718201.8057315,false,"[2, \"48bfc145\", \"StatusNotification\", {\"evseId\": 3, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:41.805Z\"}]"],[1798718201.8077078,true,"[3,\"48bfc145\",{}]"],[1798718201.8079188,false,"[2, \"eaa37763\", \"StatusNotification\", {\"evseId\": 4, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:41.807Z\"}]"],[1798718201.8099122,true,"[3,\"eaa37763\",{}]"],[1798718201.8533783,true,"[2,\"845c0479-69d0-4be2-9d92-ae2026956d35\",\"GetVariables\",{\"getVariableData\":[{\"component\":{\"name\":\"SmartChargingCtrlr\"},\"variable\":{\"name\":\"RateUnit\"}},{\"component\":{\"name\":\"SmartChargingCtrlr\"},\"variable\":{\"name\":\"ProfileStackLevel\"}}]}]"],[1798718201.8544884,false,"[3, \"845c0479-69d0-4be2-9d92-ae2026956d35\", {\"getVariableResult\": [{\"attributeStatus\": \"Accepted\", \"component\": {\"name\": \"a\"}, \"variable\": {\"name\": \"a\"}}]}]"],[1798718201.8701284,true,"[2,\"e3392831-dc56-4e54-bc5e-08ced55c46f8\",\"SetChargingProfile\",{\"evseId\":0,\"chargingProfile\":{\"stackLevel\":3,\"chargingProfilePurpose\":\"TxDefaultProfile\",\"chargingProfileKind\":\"Relative\",\"id\":30000,\"chargingSchedule\":[{\"chargingRateUnit\":\"A\",\"chargingSchedulePeriod\":[{\"startPeriod\":0,\"limit\":0}],\"id\":30000}]}}]"],[1798718201.8710113,false,"[3, \"e3392831-dc56-4e54-bc5e-08ced55c46f8\", {\"status\": \"Accepted\"}]"]]');
INSERT INTO public.traces VALUES ('SECURE', 2, 2, '2026-12-31 11:56:40.949745+00', '[[1798718200.912758,false,"[2, \"0e7028a5\", \"BootNotification\", {\"reason\": \"PowerUp\", \"chargingStation\": {\"vendorName\": \"Testworks\", \"model\": \"T1\", \"firmwareVersion\": \"1.0\"}}]"],[1798718200.914294,true,"[3,\"0e7028a5\",{\"status\":\"Accepted\",\"interval\":90,\"currentTime\":\"2026-12-31T11:56:40.914Z\"}]"],[1798718200.9279025,true,"[2,\"1cd8b217-cd23-43d4-b80b-0208edaa2152\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"SecurityCtrlr\"},\"variable\":{\"name\":\"BasicAuthPassword\"},\"attributeValue\":\"<secret>\"}]}]"],[1798718200.928311,false,"[3,\"1cd8b217-cd23-43d4-b80b-0208edaa2152\",{\"setVariableResult\":[{\"component\":{\"name\":\"SecurityCtrlr\"},\"variable\":{\"name\":\"BasicAuthPassword\"},\"attributeStatus\":\"Accepted\"}]}]"],[1798718200.9354246,false,"[2,\"739727b3\",\"SignCertificate\",{\"csr\":\"-----BEGIN CERTIFICATE REQUEST-----\\nMIHKMHMCAQAwETEPMA0GA1UEAwwGU0VDVVJFMFkwEwYHKoZIzj0CAQYIKoZIzj0D\\nAQcDQgAEc/6M+1mwRCtJzyXvB6kPtkRB3rE5soVpEmRJRTYhvrBXvPxF0n1pI86c\\nSyjgcvLQfETyzyMBEdAJc921i5kiv6AAMAoGCCqGSM49BAMCA0cAMEQCIFq4uB5N\\nCkNLPvq4z1zjftGMmz7k+ff8E1rLt2IMzWFOAiBGUYU6Tr4XEYVCu4eIfmoT8B6y\\njQg3aH2QM2o6+USnmQ==\\n-----END CERTIFICATE REQUEST-----\\n\"}]"],[1798718200.945313,true,"[3,\"739727b3\",{\"status\":\"Accepted\"}]"],[1798718200.9489458,true,"[2,\"244522df-5f73-4360-8207-c8023c5797ce\",\"CertificateSigned\",{\"certificateChain\":\"-----BEGIN CERTIFICATE-----\\n<mac>-----END CERTIFICATE-----\\n\"}]"],[1798718200.9497454,false,"[4, \"244522df-5f73-4360-8207-c8023c5797ce\", \"InternalError\", \"\", {}]"]]');
INSERT INTO public.traces VALUES ('UNPRICED', 2, 2, '2026-12-31 11:56:40.886646+00', '[[1798718200.8549716,false,"[2, \"c907d8cb\", \"BootNotification\", {\"chargePointVendor\": \"Testworks\", \"chargePointModel\": \"T1\", \"firmwareVersion\": \"1.0\"}]"],[1798718200.8563476,true,"[3,\"c907d8cb\",{\"status\":\"Accepted\",\"interval\":90,\"currentTime\":\"2026-12-31T11:56:40.856Z\"}]"],[1798718200.860125,false,"[2, \"55179e60\", \"StatusNotification\", {\"connectorId\": 1, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:40.859Z\"}]"],[1798718200.8633733,true,"[3,\"55179e60\",{}]"],[1798718200.8636093,false,"[2,\"0ffa8b18\",\"StartTransaction\",{\"connectorId\":1,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:26:40.863Z\",\"idTag\":\"MOVED\"}]"],[1798718200.8750641,true,"[3,\"0ffa8b18\",{\"transactionId\":17,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2027-01-30T11:26:40.863Z\",\"parentIdTag\":\"vans\"}}]"],[1798718200.8754063,false,"[2, \"cd89aec2\", \"MeterValues\", {\"connectorId\": 1, \"transactionId\": 17, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:41:40.875Z\", \"sampledValue\": [{\"value\": \"3500\"}]}]}]"],[1798718200.8773975,true,"[3,\"cd89aec2\",{}]"],[1798718200.8776224,false,"[2, \"50e5aa15\", \"StopTransaction\", {\"transactionId\": 17, \"meterStop\": 6000, \"timestamp\": \"2026-12-31T11:56:40.877Z\"}]"],[1798718200.8842723,true,"[3,\"50e5aa15\",{}]"],[1798718200.8845074,false,"[2, \"5a0c10e0\", \"StatusNotification\", {\"connectorId\": 1, \"status\": \"Available\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:40.884Z\"}]"],[1798718200.886646,true,"[3,\"5a0c10e0\",{}]"]]');
INSERT INTO public.traces VALUES ('CP16', 5, 5, '2026-12-31 11:56:43.611365+00', '[[1798718203.5735583,true,"[2,\"ddd974d4-f9db-43e7-bfa5-ec573d177fac\",\"GetLocalListVersion\",{}]"],[1798718203.5760918,false,"[3, \"ddd974d4-f9db-43e7-bfa5-ec573d177fac\", {\"listVersion\": 0}]"],[1798718203.5815005,true,"[2,\"2acba426-0488-40dc-8107-e7b61502f5e2\",\"GetConfiguration\",{\"key\":[\"SendLocalListMaxLength\"]}]"],[1798718203.5846603,false,"[3, \"2acba426-0488-40dc-8107-e7b61502f5e2\", {}]"],[1798718203.6104581,true,"[2,\"491649b4-2644-4c6d-be9d-15c2a5f06aaa\",\"SendLocalList\",{\"listVersion\":2,\"updateType\":\"Full\",\"localAuthorizationList\":[{\"idTag\":\"CARD16\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}},{\"idTag\":\"CARD201\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}},{\"idTag\":\"CONTESTED\",\"idTagInfo\":{\"status\":\"Accepted\"}},{\"idTag\":\"FIVE-EURO\",\"idTagInfo\":{\"status\":\"Accepted\"}},{\"idTag\":\"MOVED\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}},{\"idTag\":\"ONE-HOUR\",\"idTagInfo\":{\"status\":\"Accepted\"}},{\"idTag\":\"REMOTE\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}},{\"idTag\":\"RESERVER\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}},{\"idTag\":\"REVOKED\",\"idTagInfo\":{\"status\":\"Accepted\",\"parentIdTag\":\"vans\"}}]}]"],[1798718203.6113653,false,"[3, \"491649b4-2644-4c6d-be9d-15c2a5f06aaa\", {\"status\": \"Accepted\"}]"]]');
INSERT INTO public.traces VALUES ('CP201', 4, 4, '2026-12-31 11:56:43.608768+00', '[[1798718203.5721538,true,"[2,\"a210b0e3-ac81-46e3-b9ed-a7b03559c42e\",\"GetLocalListVersion\",{}]"],[1798718203.5738068,false,"[3, \"a210b0e3-ac81-46e3-b9ed-a7b03559c42e\", {\"versionNumber\": 0}]"],[1798718203.5785818,true,"[2,\"8bfc780c-3ee4-4499-97a3-4ea29b1db5ef\",\"GetVariables\",{\"getVariableData\":[{\"component\":{\"name\":\"LocalAuthListCtrlr\"},\"variable\":{\"name\":\"ItemsPerMessage\"}}]}]"],[1798718203.581606,false,"[3, \"8bfc780c-3ee4-4499-97a3-4ea29b1db5ef\", {\"getVariableResult\": [{\"attributeStatus\": \"Accepted\", \"component\": {\"name\": \"a\"}, \"variable\": {\"name\": \"a\"}}]}]"],[1798718203.6076965,true,"[2,\"5bf6ae29-0397-4257-a086-e6f79f7884e1\",\"SendLocalList\",{\"versionNumber\":2,\"updateType\":\"Full\",\"localAuthorizationList\":[{\"idToken\":{\"idToken\":\"CARD16\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}},{\"idToken\":{\"idToken\":\"CARD201\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}},{\"idToken\":{\"idToken\":\"CONTESTED\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\"}},{\"idToken\":{\"idToken\":\"FIVE-EURO\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\"}},{\"idToken\":{\"idToken\":\"MOVED\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}},{\"idToken\":{\"idToken\":\"ONE-HOUR\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\"}},{\"idToken\":{\"idToken\":\"REMOTE\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}},{\"idToken\":{\"idToken\":\"RESERVER\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}},{\"idToken\":{\"idToken\":\"REVOKED\",\"type\":\"Central\"},\"idTokenInfo\":{\"status\":\"Accepted\",\"groupIdToken\":{\"idToken\":\"vans\",\"type\":\"Central\"}}}]}]"],[1798718203.6087675,false,"[3, \"5bf6ae29-0397-4257-a086-e6f79f7884e1\", {\"status\": \"Accepted\"}]"]]');
INSERT INTO public.traces VALUES ('QR', 3, 3, '2026-12-31 11:56:44.346588+00', '[[1798718204.321682,true,"[2,\"b2bf0f28-726d-4cd0-9446-47a7f996cde3\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"URLTemplate\"},\"attributeValue\":\"http://csms.invalid/pay/{chargingstationid}/{evse}/{totp}/{version}\"}]}]"],[1798718204.3222227,false,"[3, \"b2bf0f28-726d-4cd0-9446-47a7f996cde3\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"URLTemplate\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718204.3283842,true,"[2,\"105b8816-d911-4e8a-92b4-0f938cb1e941\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"TOTPVersion\"},\"attributeValue\":\"v1\"}]}]"],[1798718204.328653,false,"[3, \"105b8816-d911-4e8a-92b4-0f938cb1e941\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"TOTPVersion\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718204.3344402,true,"[2,\"777c445d-f083-48c3-8a66-20fd63b51ef1\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"ValidityTime\"},\"attributeValue\":\"30\"}]}]"],[1798718204.3347118,false,"[3, \"777c445d-f083-48c3-8a66-20fd63b51ef1\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"ValidityTime\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718204.3408747,true,"[2,\"1677156c-df47-458b-a192-f5471c346835\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"Length\"},\"attributeValue\":\"20\"}]}]"],[1798718204.341151,false,"[3, \"1677156c-df47-458b-a192-f5471c346835\", {\"setVariableResult\": [{\"component\": {\"name\": \"WebPaymentsCtrlr\"}, \"variable\": {\"name\": \"Length\"}, \"attributeStatus\": \"Accepted\"}]}]"],[1798718204.3465884,true,"[2,\"42bd5816-ca22-4684-a018-6811be6808c0\",\"SetVariables\",{\"setVariableData\":[{\"component\":{\"name\":\"WebPaymentsCtrlr\"},\"variable\":{\"name\":\"SharedSecret\"},\"attributeValue\":\"<secret>\"}]}]"]]');
INSERT INTO public.traces VALUES ('ROAMING', 3, 3, '2026-12-31 11:56:44.0692+00', '[[1798718202.534118,false,"[2, \"39800d5c\", \"StatusNotification\", {\"evseId\": 1, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:42.533Z\"}]"],[1798718202.5368981,true,"[3,\"39800d5c\",{}]"],[1798718202.538453,false,"[2,\"bea6a094\",\"Authorize\",{\"idToken\":{\"idToken\":\"<mac>\",\"type\":\"MacAddress\"}}]"],[1798718202.5539932,true,"[3,\"bea6a094\",{\"idTokenInfo\":{\"status\":\"Unknown\",\"cacheExpiryDateTime\":\"2026-12-31T11:56:52.553Z\"}}]"],[1798718202.5543487,false,"[2,\"cdde1237\",\"TransactionEvent\",{\"eventType\":\"Started\",\"triggerReason\":\"Authorized\",\"timestamp\":\"2026-12-31T11:56:42.554Z\",\"seqNo\":0,\"evse\":{\"id\":1,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"54ff34189b\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:42.554Z\",\"sampledValue\":[{\"value\":1000.0}]}],\"idToken\":{\"idToken\":\"EMSP-CARD\",\"type\":\"ISO14443\"}}]"],[1798718202.5853755,true,"[3,\"cdde1237\",{\"idTokenInfo\":{\"status\":\"Accepted\",\"cacheExpiryDateTime\":\"2026-12-31T11:56:52.585Z\"}}]"],[1798718202.6531346,true,"[2,\"460ccae6-fad8-4161-841a-a295e91e0f67\",\"SetChargingProfile\",{\"evseId\":1,\"chargingProfile\":{\"stackLevel\":3,\"chargingProfilePurpose\":\"TxProfile\",\"chargingProfileKind\":\"Relative\",\"id\":30001,\"transactionId\":\"54ff34189b\",\"chargingSchedule\":[{\"chargingRateUnit\":\"A\",\"chargingSchedulePeriod\":[{\"startPeriod\":0,\"limit\":20}],\"id\":30001}]}}]"],[1798718202.6552987,false,"[3, \"460ccae6-fad8-4161-841a-a295e91e0f67\", {\"status\": \"Accepted\"}]"],[1798718202.7108445,false,"[2,\"b9828de0\",\"TransactionEvent\",{\"eventType\":\"Ended\",\"triggerReason\":\"EVDeparted\",\"timestamp\":\"2026-12-31T11:56:42.710Z\",\"seqNo\":1,\"evse\":{\"id\":1,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"54ff34189b\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:42.710Z\",\"sampledValue\":[{\"value\":1100.0}]}]}]"],[1798718202.7268164,true,"[3,\"b9828de0\",{\"totalCost\":0.05}]"],[1798718202.7282786,false,"[2, \"bc240101\", \"StatusNotification\", {\"evseId\": 1, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:42.727Z\"}]"],[1798718202.738753,true,"[3,\"bc240101\",{}]"],[1798718202.840539,false,"[2,\"fd71d66c\",\"Authorize\",{\"idToken\":{\"idToken\":\"<mac>\",\"type\":\"MacAddress\"}}]"],[1798718202.8676336,true,"[3,\"fd71d66c\",{\"idTokenInfo\":{\"status\":\"NotAtThisLocation\",\"cacheExpiryDateTime\":\"2026-12-31T11:56:52.867Z\"}}]"],[1798718202.8843467,false,"[2, \"3b2af45a\", \"StatusNotification\", {\"evseId\": 1, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:42.884Z\"}]"],[1798718202.886696,true,"[3,\"3b2af45a\",{}]"],[1798718202.8879008,false,"[2,\"d290f774\",\"TransactionEvent\",{\"eventType\":\"Started\",\"triggerReason\":\"Authorized\",\"timestamp\":\"2026-12-31T11:56:22.887Z\",\"seqNo\":0,\"evse\":{\"id\":1,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"4ddcf89d4f\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:22.887Z\",\"sampledValue\":[{\"value\":1000.0}]}],\"idToken\":{\"idToken\":\"EMSP-MOVED\",\"type\":\"ISO14443\"}}]"],[1798718202.9128647,true,"[3,\"d290f774\",{\"idTokenInfo\":{\"status\":\"Accepted\",\"cacheExpiryDateTime\":\"2026-12-31T11:56:52.912Z\"}}]"],[1798718202.9141119,false,"[2, \"bbf429bd\", \"TransactionEvent\", {\"eventType\": \"Updated\", \"triggerReason\": \"MeterValuePeriodic\", \"timestamp\": \"2026-12-31T11:56:32.913Z\", \"seqNo\": 1, \"evse\": {\"id\": 1, \"connectorId\": 1}, \"transactionInfo\": {\"transactionId\": \"4ddcf89d4f\"}, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:32.913Z\", \"sampledValue\": [{\"value\": 1100.0}, {\"measurand\": \"Power.Active.Import\", \"value\": 11000.0}, {\"measurand\": \"SoC\", \"value\": 40.0}]}]}]"],[1798718202.9191089,true,"[3,\"bbf429bd\",{}]"],[1798718202.930299,true,"[2,\"bd0755ed-d1b4-41a7-a6f0-f8390e08bb67\",\"CostUpdated\",{\"transactionId\":\"4ddcf89d4f\",\"totalCost\":0.05}]"],[1798718202.9324458,false,"[2, \"859c8f5f\", \"StatusNotification\", {\"evseId\": 2, \"connectorId\": 1, \"connectorStatus\": \"Occupied\", \"timestamp\": \"2026-12-31T11:56:42.931Z\"}]"],[1798718202.9324963,false,"[3, \"bd0755ed-d1b4-41a7-a6f0-f8390e08bb67\", {}]"],[1798718202.9403193,true,"[3,\"859c8f5f\",{}]"],[1798718202.9413126,false,"[2,\"7cd254e3\",\"TransactionEvent\",{\"eventType\":\"Started\",\"triggerReason\":\"Authorized\",\"timestamp\":\"2026-12-31T11:56:22.940Z\",\"seqNo\":0,\"evse\":{\"id\":2,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"09f02f4c5e\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:22.940Z\",\"sampledValue\":[{\"value\":1000.0}]}],\"idToken\":{\"idToken\":\"EMSP-MOVED\",\"type\":\"ISO14443\"}}]"],[1798718202.9886222,true,"[3,\"7cd254e3\",{\"idTokenInfo\":{\"status\":\"Accepted\",\"cacheExpiryDateTime\":\"2026-12-31T11:56:52.988Z\"}}]"],[1798718202.9894288,false,"[2, \"a4da46ca\", \"TransactionEvent\", {\"eventType\": \"Updated\", \"triggerReason\": \"MeterValuePeriodic\", \"timestamp\": \"2026-12-31T11:56:32.989Z\", \"seqNo\": 1, \"evse\": {\"id\": 2, \"connectorId\": 1}, \"transactionInfo\": {\"transactionId\": \"09f02f4c5e\"}, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:32.989Z\", \"sampledValue\": [{\"value\": 1100.0}, {\"measurand\": \"Power.Active.Import\", \"value\": 11000.0}, {\"measurand\": \"SoC\", \"value\": 40.0}]}]}]"],[1798718203.0003533,true,"[3,\"a4da46ca\",{}]"],[1798718203.0004413,true,"[2,\"e2f911d5-7991-46ea-a841-d870f4e51ba0\",\"SetChargingProfile\",{\"evseId\":1,\"chargingProfile\":{\"stackLevel\":3,\"chargingProfilePurpose\":\"TxProfile\",\"chargingProfileKind\":\"Relative\",\"id\":30001,\"transactionId\":\"4ddcf89d4f\",\"chargingSchedule\":[{\"chargingRateUnit\":\"A\",\"chargingSchedulePeriod\":[{\"startPeriod\":0,\"limit\":20}],\"id\":30001}]}}]"],[1798718203.0038197,false,"[3, \"e2f911d5-7991-46ea-a841-d870f4e51ba0\", {\"status\": \"Accepted\"}]"],[1798718203.0161738,true,"[2,\"f025a97e-360d-476f-9f9d-e55e2d9c66bc\",\"CostUpdated\",{\"transactionId\":\"09f02f4c5e\",\"totalCost\":0.05}]"],[1798718203.0180235,false,"[3, \"f025a97e-360d-476f-9f9d-e55e2d9c66bc\", {}]"],[1798718203.0448687,true,"[2,\"6845eea9-059a-4186-8689-a94ebd58cb2d\",\"SetChargingProfile\",{\"evseId\":2,\"chargingProfile\":{\"stackLevel\":3,\"chargingProfilePurpose\":\"TxProfile\",\"chargingProfileKind\":\"Relative\",\"id\":30002,\"transactionId\":\"09f02f4c5e\",\"chargingSchedule\":[{\"chargingRateUnit\":\"A\",\"chargingSchedulePeriod\":[{\"startPeriod\":0,\"limit\":0}],\"id\":30002}]}}]"],[1798718203.0451956,false,"[3, \"6845eea9-059a-4186-8689-a94ebd58cb2d\", {\"status\": \"Accepted\"}]"],[1798718203.1019232,true,"[2,\"91e12a30-8595-4a25-9814-8dbf74dbc2bd\",\"SetChargingProfile\",{\"evseId\":2,\"chargingProfile\":{\"stackLevel\":0,\"chargingProfilePurpose\":\"TxProfile\",\"chargingProfileKind\":\"Relative\",\"id\":900002,\"transactionId\":\"09f02f4c5e\",\"chargingSchedule\":[{\"chargingRateUnit\":\"A\",\"chargingSchedulePeriod\":[{\"startPeriod\":0,\"limit\":8}],\"id\":900002}]}}]"],[1798718203.1027608,false,"[3, \"91e12a30-8595-4a25-9814-8dbf74dbc2bd\", {\"status\": \"Accepted\"}]"],[1798718203.1113322,true,"[2,\"c89af8f3-1c27-400b-b61a-461083d1bcd5\",\"SetChargingProfile\",{\"evseId\":1,\"chargingProfile\":{\"stackLevel\":3,\"chargingProfilePurpose\":\"TxProfile\",\"chargingProfileKind\":\"Relative\",\"id\":30001,\"transactionId\":\"4ddcf89d4f\",\"chargingSchedule\":[{\"chargingRateUnit\":\"A\",\"chargingSchedulePeriod\":[{\"startPeriod\":0,\"limit\":10}],\"id\":30001}]}}]"],[1798718203.1120222,false,"[3, \"c89af8f3-1c27-400b-b61a-461083d1bcd5\", {\"status\": \"Accepted\"}]"],[1798718203.134025,true,"[2,\"dec95958-c44d-4664-9f44-0772528216a9\",\"GetCompositeSchedule\",{\"evseId\":2,\"duration\":1800}]"],[1798718203.13431,false,"[3, \"dec95958-c44d-4664-9f44-0772528216a9\", {\"status\": \"Accepted\"}]"],[1798718203.1616483,true,"[2,\"d8fc7980-5fda-4c01-b353-7149cc06235c\",\"SetChargingProfile\",{\"evseId\":1,\"chargingProfile\":{\"stackLevel\":3,\"chargingProfilePurpose\":\"TxProfile\",\"chargingProfileKind\":\"Relative\",\"id\":30001,\"transactionId\":\"4ddcf89d4f\",\"chargingSchedule\":[{\"chargingRateUnit\":\"A\",\"chargingSchedulePeriod\":[{\"startPeriod\":0,\"limit\":12}],\"id\":30001}]}}]"],[1798718203.162016,false,"[3, \"d8fc7980-5fda-4c01-b353-7149cc06235c\", {\"status\": \"Accepted\"}]"],[1798718203.1621072,true,"[2,\"f752d221-6563-4474-a392-6208e437fe60\",\"SetChargingProfile\",{\"evseId\":2,\"chargingProfile\":{\"stackLevel\":3,\"chargingProfilePurpose\":\"TxProfile\",\"chargingProfileKind\":\"Relative\",\"id\":30002,\"transactionId\":\"09f02f4c5e\",\"chargingSchedule\":[{\"chargingRateUnit\":\"A\",\"chargingSchedulePeriod\":[{\"startPeriod\":0,\"limit\":8}],\"id\":30002}]}}]"],[1798718203.1639066,false,"[3, \"f752d221-6563-4474-a392-6208e437fe60\", {\"status\": \"Accepted\"}]"],[1798718203.1828334,true,"[2,\"92954112-47f5-4715-9f6f-6e9ac26e5c5a\",\"GetCompositeSchedule\",{\"evseId\":2,\"duration\":1800}]"],[1798718203.183105,false,"[3, \"92954112-47f5-4715-9f6f-6e9ac26e5c5a\", {\"status\": \"Accepted\"}]"],[1798718203.2407544,true,"[2,\"c897a21a-abb1-48e1-b3b6-d3ea95a49287\",\"ReserveNow\",{\"id\":4,\"evseId\":3,\"expiryDateTime\":\"2026-12-31T13:26:43Z\",\"idToken\":{\"idToken\":\"EMSP-CARD\",\"type\":\"Central\"}}]"],[1798718203.2412171,false,"[3, \"c897a21a-abb1-48e1-b3b6-d3ea95a49287\", {\"status\": \"Accepted\"}]"],[1798718203.3638952,true,"[2,\"421f87dd-e652-4ac6-a0c0-a8858a762256\",\"ReserveNow\",{\"id\":5,\"evseId\":4,\"expiryDateTime\":\"2026-12-31T13:26:43Z\",\"idToken\":{\"idToken\":\"EMSP-CARD\",\"type\":\"Central\"}}]"],[1798718203.3643167,false,"[3, \"421f87dd-e652-4ac6-a0c0-a8858a762256\", {\"status\": \"Accepted\"}]"],[1798718203.9920545,false,"[2,\"d83015b4\",\"TransactionEvent\",{\"eventType\":\"Ended\",\"triggerReason\":\"EVDeparted\",\"timestamp\":\"2026-12-31T11:56:43.991Z\",\"seqNo\":2,\"evse\":{\"id\":1,\"connectorId\":1},\"transactionInfo\":{\"transactionId\":\"4ddcf89d4f\"},\"meterValue\":[{\"timestamp\":\"2026-12-31T11:56:43.991Z\",\"sampledValue\":[{\"value\":1200.0}]}]}]"],[1798718204.0096266,true,"[3,\"d83015b4\",{\"totalCost\":0.1}]"],[1798718204.0109994,false,"[2, \"95f843a7\", \"StatusNotification\", {\"evseId\": 1, \"connectorId\": 1, \"connectorStatus\": \"Available\", \"timestamp\": \"2026-12-31T11:56:44.010Z\"}]"],[1798718204.029557,true,"[3,\"95f843a7\",{}]"],[1798718204.0688856,true,"[2,\"9eec5854-daea-4a04-b685-6b01a1a6d1ab\",\"CancelReservation\",{\"reservationId\":5}]"],[1798718204.0691996,false,"[3, \"9eec5854-daea-4a04-b685-6b01a1a6d1ab\", {\"status\": \"Accepted\"}]"]]');
INSERT INTO public.traces VALUES ('VISITED', 2, 2, '2026-12-31 11:56:44.047092+00', '[[1798718203.4981017,false,"[2, \"8e28e06b\", \"BootNotification\", {\"chargePointVendor\": \"Testworks\", \"chargePointModel\": \"T1\", \"firmwareVersion\": \"1.0\"}]"],[1798718203.499611,true,"[3,\"8e28e06b\",{\"status\":\"Accepted\",\"interval\":90,\"currentTime\":\"2026-12-31T11:56:43.499Z\"}]"],[1798718203.667311,false,"[2,\"b0d835c1\",\"Authorize\",{\"idTag\":\"VISITOR\"}]"],[1798718203.6718314,true,"[3,\"b0d835c1\",{\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2026-12-31T11:56:53.671Z\"}}]"],[1798718203.6721168,false,"[2, \"87b97155\", \"StatusNotification\", {\"connectorId\": 1, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:43.671Z\"}]"],[1798718203.6744583,true,"[3,\"87b97155\",{}]"],[1798718203.6746786,false,"[2,\"a5e8b75a\",\"StartTransaction\",{\"connectorId\":1,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:26:43.674Z\",\"idTag\":\"VISITOR\"}]"],[1798718203.6860142,true,"[3,\"a5e8b75a\",{\"transactionId\":23,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2026-12-31T11:56:53.685Z\"}}]"],[1798718203.6863716,false,"[2, \"17f5b058\", \"MeterValues\", {\"connectorId\": 1, \"transactionId\": 23, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:41:43.686Z\", \"sampledValue\": [{\"value\": \"2500\"}]}]}]"],[1798718203.6884139,true,"[3,\"17f5b058\",{}]"],[1798718203.6886299,false,"[2, \"94ef57b5\", \"StopTransaction\", {\"transactionId\": 23, \"meterStop\": 4000, \"timestamp\": \"2026-12-31T11:56:43.688Z\"}]"],[1798718203.7013092,true,"[3,\"94ef57b5\",{}]"],[1798718203.7024782,false,"[2, \"ace4745b\", \"StatusNotification\", {\"connectorId\": 1, \"status\": \"Available\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:43.701Z\"}]"],[1798718203.7107522,true,"[3,\"ace4745b\",{}]"],[1798718203.7524202,false,"[2, \"24af9c48\", \"StatusNotification\", {\"connectorId\": 1, \"status\": \"Preparing\", \"errorCode\": \"NoError\", \"timestamp\": \"2026-12-31T11:56:43.752Z\"}]"],[1798718203.7550256,true,"[3,\"24af9c48\",{}]"],[1798718203.755318,false,"[2,\"ec90e6ec\",\"StartTransaction\",{\"connectorId\":1,\"meterStart\":1000,\"timestamp\":\"2026-12-31T11:56:23.755Z\",\"idTag\":\"VISITOR\"}]"],[1798718203.7692692,true,"[3,\"ec90e6ec\",{\"transactionId\":24,\"idTagInfo\":{\"status\":\"Accepted\",\"expiryDate\":\"2026-12-31T11:56:53.769Z\"}}]"],[1798718203.7696543,false,"[2, \"db9fe562\", \"MeterValues\", {\"connectorId\": 1, \"transactionId\": 24, \"meterValue\": [{\"timestamp\": \"2026-12-31T11:56:33.769Z\", \"sampledValue\": [{\"value\": \"1100\"}, {\"measurand\": \"Power.Active.Import\", \"value\": \"11000\"}, {\"measurand\": \"SoC\", \"value\": \"40\"}]}]}]"],[1798718203.7718477,true,"[3,\"db9fe562\",{}]"],[1798718204.0326285,false,"[2, \"7b63887e\", \"StopTransaction\", {\"transactionId\": 24, \"meterStop\": 1200, \"timestamp\": \"2026-12-31T11:56:44.031Z\"}]"],[1798718204.0470922,true,"[3,\"7b63887e\",{}]"]]');
INSERT INTO public.users VALUES ('admin', 'admin', '$argon2id$v=19$m=19456,t=2,p=1$EnXgg85b4XyKiBfT8ZqCNA$TwRC8omKLvaYkFYPHFI5kMj3EoevRFwjELvRoFlmRs4', true, '2026-12-31 11:56:34.35038+00', NULL);
INSERT INTO public.users VALUES ('desk', 'support', '$argon2id$v=19$m=19456,t=2,p=1$MtTa/wSI0nKfChOQdnS9rg$Qck8gyS+nCsb23z5fi0z51ZuocmeShCB01i9R6+fSFg', false, '2026-12-31 11:56:35.277645+00', '2026-12-31 11:56:35.371238+00');
INSERT INTO public.vehicles VALUES ('fc502fc61cf681986811588259e696583a101accfc12dd14487b5229834eeae5', 'granted', 'north', 'Van 1', NULL, NULL, NULL, NULL, '2026-12-31 11:56:35.216571+00', '2026-12-31 11:56:35.216596+00');
INSERT INTO public.vehicles VALUES ('a9dfea69dcc8fb4c098fc864a9d9e0aca5249bd34d9d36da00dad09d64776288', 'seen', NULL, NULL, NULL, NULL, 'ROAMING', '2026-12-31 11:56:42.550236+00', NULL, '2026-12-31 11:56:42.550236+00');
SELECT pg_catalog.setval('public.audit_id_seq', 59, true);
SELECT pg_catalog.setval('public.cdrs_number_seq', 19, true);
SELECT pg_catalog.setval('public.commands_id_seq', 51, true);
SELECT pg_catalog.setval('public.connector_history_id_seq', 48, true);
SELECT pg_catalog.setval('public.facts_id_seq', 63, true);
SELECT pg_catalog.setval('public.hub_cdrs_number_seq', 3, true);
SELECT pg_catalog.setval('public.hub_unpublished_id_seq', 15, true);
SELECT pg_catalog.setval('public.outbox_id_seq', 86, true);
SELECT pg_catalog.setval('public.partner_sessions_number_seq', 5, true);
SELECT pg_catalog.setval('public.published_locations_number_seq', 2, true);
SELECT pg_catalog.setval('public.readings_id_seq', 1, true);
SELECT pg_catalog.setval('public.remote_starts_id_seq', 11, true);
SELECT pg_catalog.setval('public.reservations_id_seq', 5, true);
SELECT pg_catalog.setval('public.sessions_id_seq', 24, true);
SELECT pg_catalog.setval('public.sign_in_tries_id_seq', 2, true);
SELECT pg_catalog.setval('public.station_reports_id_seq', 1, true);
ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT pk_accounts PRIMARY KEY (id);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT pk_api_keys PRIMARY KEY (name);
ALTER TABLE ONLY public.audit
    ADD CONSTRAINT pk_audit PRIMARY KEY (id);
ALTER TABLE ONLY public.cards
    ADD CONSTRAINT pk_cards PRIMARY KEY (uid);
ALTER TABLE ONLY public.cdrs
    ADD CONSTRAINT pk_cdrs PRIMARY KEY (number);
ALTER TABLE ONLY public.commands
    ADD CONSTRAINT pk_commands PRIMARY KEY (id);
ALTER TABLE ONLY public.connections
    ADD CONSTRAINT pk_connections PRIMARY KEY (station_id, epoch);
ALTER TABLE ONLY public.connector_history
    ADD CONSTRAINT pk_connector_history PRIMARY KEY (id);
ALTER TABLE ONLY public.connectors
    ADD CONSTRAINT pk_connectors PRIMARY KEY (station_id, evse, connector);
ALTER TABLE ONLY public.decisions
    ADD CONSTRAINT pk_decisions PRIMARY KEY (id);
ALTER TABLE ONLY public.errands
    ADD CONSTRAINT pk_errands PRIMARY KEY (station_id, kind, subject);
ALTER TABLE ONLY public.facts
    ADD CONSTRAINT pk_facts PRIMARY KEY (id);
ALTER TABLE ONLY public.file_links
    ADD CONSTRAINT pk_file_links PRIMARY KEY (digest);
ALTER TABLE ONLY public.file_parts
    ADD CONSTRAINT pk_file_parts PRIMARY KEY (file_id, number);
ALTER TABLE ONLY public.files
    ADD CONSTRAINT pk_files PRIMARY KEY (id);
ALTER TABLE ONLY public.hub_cdrs
    ADD CONSTRAINT pk_hub_cdrs PRIMARY KEY (number);
ALTER TABLE ONLY public.hub_contested
    ADD CONSTRAINT pk_hub_contested PRIMARY KEY (uid);
ALTER TABLE ONLY public.hub_cursor
    ADD CONSTRAINT pk_hub_cursor PRIMARY KEY (id);
ALTER TABLE ONLY public.hub_listings
    ADD CONSTRAINT pk_hub_listings PRIMARY KEY (key);
ALTER TABLE ONLY public.hub_unpublished
    ADD CONSTRAINT pk_hub_unpublished PRIMARY KEY (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT pk_jobs PRIMARY KEY (name);
ALTER TABLE ONLY public.key_fingerprints
    ADD CONSTRAINT pk_key_fingerprints PRIMARY KEY (name);
ALTER TABLE ONLY public.load_overrides
    ADD CONSTRAINT pk_load_overrides PRIMARY KEY (location_id, id);
ALTER TABLE ONLY public.load_reminders
    ADD CONSTRAINT pk_load_reminders PRIMARY KEY (location_id);
ALTER TABLE ONLY public.load_shares
    ADD CONSTRAINT pk_load_shares PRIMARY KEY (station_id, evse);
ALTER TABLE ONLY public.local_lists
    ADD CONSTRAINT pk_local_lists PRIMARY KEY (station_id);
ALTER TABLE ONLY public.locations
    ADD CONSTRAINT pk_locations PRIMARY KEY (id);
ALTER TABLE ONLY public.nodes
    ADD CONSTRAINT pk_nodes PRIMARY KEY (id);
ALTER TABLE ONLY public.outbox
    ADD CONSTRAINT pk_outbox PRIMARY KEY (id);
ALTER TABLE ONLY public.partner_invitations
    ADD CONSTRAINT pk_partner_invitations PRIMARY KEY (digest);
ALTER TABLE ONLY public.partner_polls
    ADD CONSTRAINT pk_partner_polls PRIMARY KEY (partner, module);
ALTER TABLE ONLY public.partner_reservations
    ADD CONSTRAINT pk_partner_reservations PRIMARY KEY (session);
ALTER TABLE ONLY public.partner_sessions
    ADD CONSTRAINT pk_partner_sessions PRIMARY KEY (number);
ALTER TABLE ONLY public.partner_tokens
    ADD CONSTRAINT pk_partner_tokens PRIMARY KEY (key, partner, party, type);
ALTER TABLE ONLY public.partner_vehicles
    ADD CONSTRAINT pk_partner_vehicles PRIMARY KEY (vid, partner);
ALTER TABLE ONLY public.partners
    ADD CONSTRAINT pk_partners PRIMARY KEY (id);
ALTER TABLE ONLY public.payment_demo_checkouts
    ADD CONSTRAINT pk_payment_demo_checkouts PRIMARY KEY (id);
ALTER TABLE ONLY public.payment_displays
    ADD CONSTRAINT pk_payment_displays PRIMARY KEY (station_id);
ALTER TABLE ONLY public.payment_holds
    ADD CONSTRAINT pk_payment_holds PRIMARY KEY (station_id, evse);
ALTER TABLE ONLY public.payment_refunds
    ADD CONSTRAINT pk_payment_refunds PRIMARY KEY (id);
ALTER TABLE ONLY public.payments
    ADD CONSTRAINT pk_payments PRIMARY KEY (id);
ALTER TABLE ONLY public.published_evses
    ADD CONSTRAINT pk_published_evses PRIMARY KEY (uid);
ALTER TABLE ONLY public.published_locations
    ADD CONSTRAINT pk_published_locations PRIMARY KEY (number);
ALTER TABLE ONLY public.readings
    ADD CONSTRAINT pk_readings PRIMARY KEY (id);
ALTER TABLE ONLY public.refusals
    ADD CONSTRAINT pk_refusals PRIMARY KEY (station_id, address, reason);
ALTER TABLE ONLY public.remote_starts
    ADD CONSTRAINT pk_remote_starts PRIMARY KEY (id);
ALTER TABLE ONLY public.repairs
    ADD CONSTRAINT pk_repairs PRIMARY KEY (station_id, action, repair);
ALTER TABLE ONLY public.reservations
    ADD CONSTRAINT pk_reservations PRIMARY KEY (id);
ALTER TABLE ONLY public.session_totals
    ADD CONSTRAINT pk_session_totals PRIMARY KEY (quarter, currency, node);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT pk_sessions PRIMARY KEY (id);
ALTER TABLE ONLY public.setting_templates
    ADD CONSTRAINT pk_setting_templates PRIMARY KEY (rank, target, key);
ALTER TABLE ONLY public.sign_in_tries
    ADD CONSTRAINT pk_sign_in_tries PRIMARY KEY (id);
ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT pk_sign_ins PRIMARY KEY (digest);
ALTER TABLE ONLY public.station_certificates
    ADD CONSTRAINT pk_station_certificates PRIMARY KEY (fingerprint);
ALTER TABLE ONLY public.station_credentials
    ADD CONSTRAINT pk_station_credentials PRIMARY KEY (station_id);
ALTER TABLE ONLY public.station_profiles
    ADD CONSTRAINT pk_station_profiles PRIMARY KEY (station_id, id);
ALTER TABLE ONLY public.station_reports
    ADD CONSTRAINT pk_station_reports PRIMARY KEY (id);
ALTER TABLE ONLY public.station_settings
    ADD CONSTRAINT pk_station_settings PRIMARY KEY (station_id, key);
ALTER TABLE ONLY public.stations
    ADD CONSTRAINT pk_stations PRIMARY KEY (id);
ALTER TABLE ONLY public.tariffs
    ADD CONSTRAINT pk_tariffs PRIMARY KEY (id);
ALTER TABLE ONLY public.terms
    ADD CONSTRAINT pk_terms PRIMARY KEY (id);
ALTER TABLE ONLY public.traces
    ADD CONSTRAINT pk_traces PRIMARY KEY (station_id, slot);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT pk_users PRIMARY KEY (name);
ALTER TABLE ONLY public.vehicles
    ADD CONSTRAINT pk_vehicles PRIMARY KEY (id);
ALTER TABLE ONLY public.store_revision
    ADD CONSTRAINT store_revision_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT uq_api_keys_digest UNIQUE (digest);
ALTER TABLE ONLY public.cdrs
    ADD CONSTRAINT uq_cdrs_id UNIQUE (id);
ALTER TABLE ONLY public.facts
    ADD CONSTRAINT uq_facts_session_id_key UNIQUE (session_id, key);
ALTER TABLE ONLY public.hub_cdrs
    ADD CONSTRAINT uq_hub_cdrs_incoming_partner_id UNIQUE (incoming, partner, id);
ALTER TABLE ONLY public.partners
    ADD CONSTRAINT uq_partners_their_token_digest UNIQUE (their_token_digest);
ALTER TABLE ONLY public.payment_refunds
    ADD CONSTRAINT uq_payment_refunds_payment_id_key UNIQUE (payment_id, key);
ALTER TABLE ONLY public.payments
    ADD CONSTRAINT uq_payments_link_hash UNIQUE (link_hash);
ALTER TABLE ONLY public.payments
    ADD CONSTRAINT uq_payments_session_id UNIQUE (session_id);
ALTER TABLE ONLY public.payments
    ADD CONSTRAINT uq_payments_token UNIQUE (token);
ALTER TABLE ONLY public.published_locations
    ADD CONSTRAINT uq_published_locations_location_id UNIQUE (location_id);
ALTER TABLE ONLY public.readings
    ADD CONSTRAINT uq_readings_station_id_evse_key UNIQUE (station_id, evse, key);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT uq_sessions_station_id_start_key UNIQUE (station_id, start_key);
ALTER TABLE ONLY public.station_reports
    ADD CONSTRAINT uq_station_reports_station_id_key UNIQUE (station_id, key);
CREATE INDEX ix_audit_action_id ON public.audit USING btree (action, id);
CREATE INDEX ix_audit_actor_id ON public.audit USING btree (actor, id);
CREATE INDEX ix_audit_target_id ON public.audit USING btree (target, id);
CREATE INDEX ix_cards_account_uid ON public.cards USING btree (account, uid);
CREATE INDEX ix_cdrs_account_number ON public.cdrs USING btree (account, number);
CREATE INDEX ix_cdrs_issued_at_number ON public.cdrs USING btree (issued_at, number);
CREATE INDEX ix_cdrs_partner_number ON public.cdrs USING btree (partner, number);
CREATE INDEX ix_cdrs_session_id ON public.cdrs USING btree (session_id);
CREATE INDEX ix_cdrs_started_at ON public.cdrs USING btree (started_at);
CREATE INDEX ix_commands_at ON public.commands USING btree (at);
CREATE INDEX ix_commands_station_id_id ON public.commands USING btree (station_id, id);
CREATE INDEX ix_connections_closed_at ON public.connections USING btree (closed_at);
CREATE INDEX ix_connector_history_station_id_id ON public.connector_history USING btree (station_id, id);
CREATE INDEX ix_connectors_status ON public.connectors USING btree (status);
CREATE INDEX ix_decisions_contract_id ON public.decisions USING btree (contract, id);
CREATE INDEX ix_decisions_key_id ON public.decisions USING btree (key, id);
CREATE INDEX ix_decisions_kind_id ON public.decisions USING btree (kind, id);
CREATE INDEX ix_decisions_outcome_id ON public.decisions USING btree (outcome, id);
CREATE INDEX ix_decisions_station_id_id ON public.decisions USING btree (station_id, id);
CREATE INDEX ix_decisions_token_id ON public.decisions USING btree (token, id);
CREATE INDEX ix_errands_due_at ON public.errands USING btree (due_at);
CREATE INDEX ix_file_links_file_id ON public.file_links USING btree (file_id);
CREATE INDEX ix_files_kind_id ON public.files USING btree (kind, id);
CREATE INDEX ix_files_station_id_id ON public.files USING btree (station_id, id);
CREATE INDEX ix_hub_cdrs_account_number ON public.hub_cdrs USING btree (account, number);
CREATE INDEX ix_hub_cdrs_incoming_number ON public.hub_cdrs USING btree (incoming, number);
CREATE INDEX ix_hub_cdrs_recorded_at ON public.hub_cdrs USING btree (recorded_at);
CREATE INDEX ix_hub_cdrs_token_number ON public.hub_cdrs USING btree (token, number);
CREATE INDEX ix_hub_listings_epoch ON public.hub_listings USING btree (epoch);
CREATE INDEX ix_hub_listings_kind_home ON public.hub_listings USING btree (kind, home);
CREATE INDEX ix_load_reminders_due_at ON public.load_reminders USING btree (due_at);
CREATE INDEX ix_load_shares_location_id ON public.load_shares USING btree (location_id);
CREATE INDEX ix_outbox_destination_due_at_id ON public.outbox USING btree (destination, due_at, id);
CREATE INDEX ix_outbox_destination_topic_refused_id ON public.outbox USING btree (destination, topic, refused, id);
CREATE INDEX ix_partner_reservations_partner_their_id ON public.partner_reservations USING btree (partner, their_id);
CREATE INDEX ix_partner_reservations_station_id ON public.partner_reservations USING btree (station_id);
CREATE UNIQUE INDEX ix_partner_sessions_partner_id ON public.partner_sessions USING btree (partner, id);
CREATE INDEX ix_partner_sessions_partner_last_updated ON public.partner_sessions USING btree (partner, last_updated);
CREATE INDEX ix_partner_sessions_session_id ON public.partner_sessions USING btree (session_id);
CREATE INDEX ix_partner_tokens_partner ON public.partner_tokens USING btree (partner);
CREATE INDEX ix_partner_vehicles_partner ON public.partner_vehicles USING btree (partner);
CREATE INDEX ix_payment_displays_rotated_at ON public.payment_displays USING btree (rotated_at);
CREATE INDEX ix_payments_created_at_id ON public.payments USING btree (created_at, id);
CREATE INDEX ix_payments_due_at ON public.payments USING btree (due_at);
CREATE INDEX ix_payments_problem ON public.payments USING btree (created_at, id) WHERE (error IS NOT NULL);
CREATE INDEX ix_payments_state_created_at_id ON public.payments USING btree (state, created_at, id);
CREATE INDEX ix_payments_station_id_created_at_id ON public.payments USING btree (station_id, created_at, id);
CREATE INDEX ix_payments_station_id_evse_state ON public.payments USING btree (station_id, evse, state);
CREATE INDEX ix_published_evses_location_id ON public.published_evses USING btree (location_id);
CREATE INDEX ix_published_evses_station_id ON public.published_evses USING btree (station_id);
CREATE INDEX ix_published_locations_key ON public.published_locations USING btree (key);
CREATE INDEX ix_published_locations_last_updated ON public.published_locations USING btree (last_updated);
CREATE INDEX ix_readings_station_id_id ON public.readings USING btree (station_id, id);
CREATE INDEX ix_refusals_last_at ON public.refusals USING btree (last_at);
CREATE INDEX ix_remote_starts_station_id_key ON public.remote_starts USING btree (station_id, key);
CREATE INDEX ix_reservations_station_id_id ON public.reservations USING btree (station_id, id);
CREATE INDEX ix_reservations_station_id_status ON public.reservations USING btree (station_id, status);
CREATE INDEX ix_reservations_status_id ON public.reservations USING btree (status, id);
CREATE INDEX ix_sessions_account_id ON public.sessions USING btree (account, id);
CREATE INDEX ix_sessions_billing_id ON public.sessions USING btree (billing, id);
CREATE INDEX ix_sessions_contract_id ON public.sessions USING btree (contract, id);
CREATE INDEX ix_sessions_location_id_id ON public.sessions USING btree (location_id, id);
CREATE INDEX ix_sessions_location_id_started_at_id ON public.sessions USING btree (location_id, started_at, id);
CREATE INDEX ix_sessions_method_id ON public.sessions USING btree (method, id);
CREATE INDEX ix_sessions_partner_id ON public.sessions USING btree (partner, id);
CREATE INDEX ix_sessions_partner_updated_at ON public.sessions USING btree (partner, updated_at);
CREATE INDEX ix_sessions_started_at_id ON public.sessions USING btree (started_at, id);
CREATE INDEX ix_sessions_station_id_id ON public.sessions USING btree (station_id, id);
CREATE INDEX ix_sessions_station_id_started_at_id ON public.sessions USING btree (station_id, started_at, id);
CREATE INDEX ix_sessions_station_id_status ON public.sessions USING btree (station_id, status);
CREATE INDEX ix_sessions_station_id_transaction ON public.sessions USING btree (station_id, transaction);
CREATE INDEX ix_sessions_status_id ON public.sessions USING btree (status, id);
CREATE INDEX ix_sessions_token_id ON public.sessions USING btree (token, id);
CREATE INDEX ix_sessions_token_status ON public.sessions USING btree (token, status);
CREATE INDEX ix_sign_in_tries_address_at ON public.sign_in_tries USING btree (address, at);
CREATE INDEX ix_sign_in_tries_at ON public.sign_in_tries USING btree (at);
CREATE INDEX ix_sign_in_tries_name_at ON public.sign_in_tries USING btree (name, at);
CREATE INDEX ix_sign_ins_user_name ON public.sign_ins USING btree (user_name);
CREATE INDEX ix_station_certificates_station_id ON public.station_certificates USING btree (station_id);
CREATE INDEX ix_station_reports_at ON public.station_reports USING btree (at);
CREATE INDEX ix_station_reports_kind_id ON public.station_reports USING btree (kind, id);
CREATE INDEX ix_station_reports_station_id_id ON public.station_reports USING btree (station_id, id);
CREATE INDEX ix_station_reports_station_id_kind_id ON public.station_reports USING btree (station_id, kind, id);
CREATE INDEX ix_stations_group ON public.stations USING btree ("group");
CREATE INDEX ix_stations_location_id ON public.stations USING btree (location_id);
CREATE INDEX ix_stations_pending ON public.stations USING btree (id) WHERE (NOT admitted);
CREATE INDEX ix_stations_tariff_id ON public.stations USING btree (tariff_id);
CREATE INDEX ix_vehicles_account_id ON public.vehicles USING btree (account, id);
CREATE INDEX ix_vehicles_card ON public.vehicles USING btree (card);
CREATE INDEX ix_vehicles_status_id ON public.vehicles USING btree (status, id);
