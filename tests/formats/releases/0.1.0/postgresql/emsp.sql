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
CREATE TABLE public.authorizations (
    id bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    cpo text NOT NULL,
    token text NOT NULL,
    type text NOT NULL,
    contract_id text NOT NULL,
    location_id text,
    latitude double precision,
    longitude double precision,
    allowed text NOT NULL,
    reason text NOT NULL,
    detail text NOT NULL,
    reference text
);
CREATE SEQUENCE public.authorizations_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.authorizations_id_seq OWNED BY public.authorizations.id;
CREATE TABLE public.car_models (
    key text NOT NULL,
    name text NOT NULL,
    capable boolean NOT NULL
);
CREATE TABLE public.cdrs (
    number bigint NOT NULL,
    cpo text NOT NULL,
    id text NOT NULL,
    contract_id text,
    received_at timestamp with time zone NOT NULL,
    currency text NOT NULL,
    excl_vat bigint NOT NULL,
    incl_vat bigint,
    body text NOT NULL
);
CREATE SEQUENCE public.cdrs_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.cdrs_number_seq OWNED BY public.cdrs.number;
CREATE TABLE public.commands (
    id text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    cpo text NOT NULL,
    name text NOT NULL,
    session_id text,
    reservation_id text,
    response text,
    result text,
    message text,
    profile text,
    deadline timestamp with time zone NOT NULL
);
CREATE TABLE public.confirmations (
    vehicle_id text NOT NULL,
    id text NOT NULL,
    cpo text NOT NULL,
    location_id text,
    place text NOT NULL,
    confirmed boolean NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.contracts (
    id text NOT NULL,
    status text NOT NULL,
    confirm_charges boolean NOT NULL,
    link_nonce text NOT NULL,
    link_digest text NOT NULL,
    phone_latitude double precision,
    phone_longitude double precision,
    phone_at timestamp with time zone,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.emsp_revision (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.facts (
    name text NOT NULL,
    value text NOT NULL
);
CREATE TABLE public.former_holders (
    token text NOT NULL,
    until timestamp with time zone NOT NULL,
    contract_id text NOT NULL
);
CREATE TABLE public.jobs (
    name text NOT NULL,
    due_at timestamp with time zone NOT NULL,
    owner text
);
CREATE TABLE public.locations (
    cpo text NOT NULL,
    id text NOT NULL,
    label text NOT NULL,
    latitude double precision NOT NULL,
    longitude double precision NOT NULL,
    body text NOT NULL,
    received_at timestamp with time zone NOT NULL
);
CREATE TABLE public.notices (
    id bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    kind text NOT NULL,
    contract_id text,
    vehicle_id text,
    text text NOT NULL,
    details text NOT NULL
);
CREATE SEQUENCE public.notices_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.notices_id_seq OWNED BY public.notices.id;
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
CREATE TABLE public.pulls (
    cpo text NOT NULL,
    module text NOT NULL,
    started_at timestamp with time zone NOT NULL
);
CREATE TABLE public.sessions (
    cpo text NOT NULL,
    id text NOT NULL,
    status text NOT NULL,
    token text NOT NULL,
    contract_id text,
    vehicle_id text,
    location_id text NOT NULL,
    evse_uid text NOT NULL,
    started_at timestamp with time zone NOT NULL,
    seen_at timestamp with time zone NOT NULL,
    announced boolean NOT NULL,
    active_profile text,
    body text NOT NULL
);
CREATE TABLE public.signatures (
    cpo text NOT NULL,
    hour timestamp with time zone NOT NULL,
    count bigint NOT NULL
);
CREATE TABLE public.tariffs (
    cpo text NOT NULL,
    id text NOT NULL,
    body text NOT NULL,
    received_at timestamp with time zone NOT NULL
);
CREATE TABLE public.throttles (
    cpo text NOT NULL,
    since timestamp with time zone NOT NULL
);
CREATE TABLE public.tokens (
    uid text NOT NULL,
    type text NOT NULL,
    contract_id text NOT NULL,
    car_model text,
    status text NOT NULL,
    expires_at timestamp with time zone,
    whitelist text NOT NULL,
    visual_number text,
    group_id text,
    language text,
    valid boolean NOT NULL,
    created_at timestamp with time zone NOT NULL,
    last_updated timestamp with time zone NOT NULL
);
CREATE TABLE public.vehicles (
    vehicle_id text NOT NULL,
    contract_id text NOT NULL,
    car_model text NOT NULL,
    status text NOT NULL,
    date_created timestamp with time zone NOT NULL,
    date_authorized timestamp with time zone,
    date_revoked timestamp with time zone,
    last_updated timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.authorizations ALTER COLUMN id SET DEFAULT nextval('public.authorizations_id_seq'::regclass);
ALTER TABLE ONLY public.cdrs ALTER COLUMN number SET DEFAULT nextval('public.cdrs_number_seq'::regclass);
ALTER TABLE ONLY public.notices ALTER COLUMN id SET DEFAULT nextval('public.notices_id_seq'::regclass);
ALTER TABLE ONLY public.outbox ALTER COLUMN id SET DEFAULT nextval('public.outbox_id_seq'::regclass);
INSERT INTO public.authorizations VALUES (1, '2026-12-31 11:56:42.568265+00', 'NL-ONE', 'EMSP-CARD', 'RFID', 'DEEMSC00000001', 'DEPOT', NULL, NULL, 'ALLOWED', 'ok', 'The token is valid.', '0ca2b8fd-3954-4894-9e46-de58e90824cf');
INSERT INTO public.authorizations VALUES (2, '2026-12-31 11:56:42.859344+00', 'NL-ONE', '3a3d5b52d6570c77d6761a9d0a966f8b20b2ba977cc0a2695476124e8eafee9f', 'VEHICLE_HASHED_MAC_IDENTIFIER', 'DEEMSC00000001', 'DEPOT', 52.090737, 5.12142, 'NOT_ALLOWED', 'confirmation_required', 'The driver has not confirmed this charge.', NULL);
INSERT INTO public.authorizations VALUES (3, '2026-12-31 11:56:42.899796+00', 'NL-ONE', 'EMSP-MOVED', 'RFID', 'DEEMSC00000002', 'DEPOT', NULL, NULL, 'ALLOWED', 'ok', 'The token is valid.', '9f26f0b7-5334-44c4-b0ce-24f39d1597cc');
INSERT INTO public.authorizations VALUES (4, '2026-12-31 11:56:42.963498+00', 'NL-ONE', 'EMSP-MOVED', 'RFID', 'DEEMSC00000002', 'DEPOT', NULL, NULL, 'ALLOWED', 'ok', 'The token is valid.', '2bbe729a-6cb6-4935-bc7c-061d48d33258');
INSERT INTO public.authorizations VALUES (5, '2026-12-31 11:56:43.199669+00', 'NL-ONE', 'EMSP-CARD', 'RFID', 'DEEMSC00000001', 'DEPOT', NULL, NULL, 'ALLOWED', 'ok', 'The token is valid.', '0c4d367a-ead8-40b7-b7fb-7220486f5ae6');
INSERT INTO public.authorizations VALUES (6, '2026-12-31 11:56:43.339913+00', 'NL-ONE', 'EMSP-CARD', 'RFID', 'DEEMSC00000001', 'DEPOT', NULL, NULL, 'ALLOWED', 'ok', 'The token is valid.', '7fe2d44a-9350-4dd6-b6e9-092c3e740bd5');
INSERT INTO public.car_models VALUES ('tesla model 3', 'Tesla Model 3', true);
INSERT INTO public.car_models VALUES ('tesla model y', 'Tesla Model Y', true);
INSERT INTO public.car_models VALUES ('volkswagen id', 'Volkswagen ID', false);
INSERT INTO public.car_models VALUES ('vw id', 'VW ID', false);
INSERT INTO public.car_models VALUES ('audi q 4', 'Audi Q4', false);
INSERT INTO public.car_models VALUES ('cupra born', 'Cupra Born', false);
INSERT INTO public.car_models VALUES ('skoda enyaq', 'Skoda Enyaq', false);
INSERT INTO public.car_models VALUES ('homemade', 'Homemade', false);
INSERT INTO public.cdrs VALUES (1, 'NL-ONE', '5676BF4E-3DFE-4F2D-9B8E-6C1920B1D0A5', 'DEEMSC00000001', '2026-12-31 11:56:42.784994+00', 'EUR', 400, 500, '{"country_code":"NL","party_id":"ONE","id":"5676bf4e-3dfe-4f2d-9b8e-6c1920b1d0a5","start_date_time":"2026-12-31T11:56:42Z","end_date_time":"2026-12-31T11:56:42Z","session_id":"20","cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001"},"auth_method":"AUTH_REQUEST","authorization_reference":"0ca2b8fd-3954-4894-9e46-de58e90824cf","cdr_location":{"id":"DEPOT","name":"Depot","address":"Singel 2","city":"Utrecht","postal_code":"3511 AA","country":"NLD","coordinates":{"latitude":"52.090737","longitude":"5.121420"},"evse_uid":"ROAMING-1-C5F934053B","evse_id":"NL*ONE*EROAMING*1","connector_id":"1","connector_standard":"IEC_62196_T2","connector_format":"SOCKET","connector_power_type":"AC_3_PHASE"},"currency":"EUR","tariffs":[{"country_code":"NL","party_id":"ONE","id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":2,"vat":25,"step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":0.4,"vat":25,"step_size":1}]}],"last_updated":"2026-12-31T11:56:42Z"}],"charging_periods":[{"start_date_time":"2026-12-31T11:56:42Z","dimensions":[{"type":"ENERGY","volume":0.1},{"type":"TIME","volume":0}],"tariff_id":"DAY"}],"total_cost":{"excl_vat":0.04,"incl_vat":0.05},"total_energy":0.1,"total_energy_cost":{"excl_vat":0.04,"incl_vat":0.05},"total_time":0,"total_parking_time":0,"last_updated":"2026-12-31T11:56:42.715Z"}');
INSERT INTO public.commands VALUES ('151ee809-6329-4f62-89c4-c320bd65659b', '2026-12-31 11:56:43.075287+00', 'NL-ONE', 'SET_PROFILE', '22', NULL, 'ACCEPTED', 'ACCEPTED', NULL, NULL, '2026-12-31 11:57:53.083655+00');
INSERT INTO public.commands VALUES ('ad802c31-21b9-44a3-b5d8-fc9dba19c4c2', '2026-12-31 11:56:43.200753+00', 'NL-ONE', 'RESERVE_NOW', NULL, 'b7c113bb-42df-4e94-a826-b2713c9a631d', 'ACCEPTED', 'ACCEPTED', NULL, NULL, '2026-12-31 11:57:53.222917+00');
INSERT INTO public.commands VALUES ('d930d34e-295e-46b0-8e18-89a627febc69', '2026-12-31 11:56:43.341531+00', 'NL-ONE', 'RESERVE_NOW', NULL, '0f606c8c-9177-42db-8ab2-edc59d97e77b', 'ACCEPTED', 'ACCEPTED', NULL, NULL, '2026-12-31 11:57:53.352415+00');
INSERT INTO public.confirmations VALUES ('3a3d5b52d6570c77d6761a9d0a966f8b20b2ba977cc0a2695476124e8eafee9f', '2c25fe29-4238-4066-8cea-e39850be286a', 'NL-ONE', 'DEPOT', 'Depot, Utrecht', false, '2026-12-31 12:01:42.862199+00');
INSERT INTO public.contracts VALUES ('DEEMSC00000002', 'active', false, 'f1a766313b3a60348d9e02cd0263e32d', '22b7618af8c974d89e8c365b908a5ab81fb60c7c161cf44e2c4e0a1e44c95e33', NULL, NULL, NULL, '2026-12-31 11:56:42.337969+00');
INSERT INTO public.contracts VALUES ('DEEMSC00000001', 'active', false, 'a13b29488f59fe4e4aafd8655fad3efd', 'f1e95a597fc8bde8269b81c3e3a887cc92ae4a3c2bc679944793577fcebfdeb6', NULL, NULL, NULL, '2026-12-31 11:56:35.516557+00');
INSERT INTO public.contracts VALUES ('DEEMSC00000003', 'active', false, '58eb2043c22f5018be65fa96dad392e1', 'cd8dc3e0afb6e30c9dee46a5541cdbc6316eec40dd215e5890080094f3f45093', NULL, NULL, NULL, '2026-12-31 11:56:44.715014+00');
INSERT INTO public.emsp_revision VALUES ('0001');
INSERT INTO public.facts VALUES ('oprf key fingerprint', '0ef7dc79722dd1f855c2d3a1817589a8');
INSERT INTO public.facts VALUES ('car models seeded', 'yes');
INSERT INTO public.former_holders VALUES ('EMSP-MOVED', '2026-12-31 11:56:42.34+00', 'DEEMSC00000001');
INSERT INTO public.jobs VALUES ('pull', '2026-12-31 12:56:34.944195+00', NULL);
INSERT INTO public.jobs VALUES ('expire tokens', '2026-12-31 11:57:35.019214+00', NULL);
INSERT INTO public.jobs VALUES ('forget', '2026-12-31 11:57:35.045394+00', NULL);
INSERT INTO public.locations VALUES ('NL-ONE', 'YARD', 'Yard, Utrecht', 52.090737, 5.12142, '{"country_code":"NL","party_id":"ONE","id":"YARD","publish":true,"name":"Yard","address":"Singel 2","city":"Utrecht","postal_code":"3511 AA","country":"NLD","coordinates":{"latitude":"52.090737","longitude":"5.121420"},"parking_type":"PARKING_LOT","evses":[{"uid":"CP16-1-5F6954E5E2","evse_id":"NL*ONE*ECP16*1","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"CP16-2-3534C9284B","evse_id":"NL*ONE*ECP16*2","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"CP16-3-83E3085F68","evse_id":"NL*ONE*ECP16*3","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"CP16-4-FE0FC50B96","evse_id":"NL*ONE*ECP16*4","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"CP201-1-63B25600D2","evse_id":"NL*ONE*ECP201*1","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"CP201-2-610E6102FF","evse_id":"NL*ONE*ECP201*2","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"CP201-3-9D97A01453","evse_id":"NL*ONE*ECP201*3","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"CP201-4-EC7639D534","evse_id":"NL*ONE*ECP201*4","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"LIMITS-1-4B8E435297","evse_id":"NL*ONE*ELIMITS*1","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["TIME"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"LIMITS-2-D6D054FEB6","evse_id":"NL*ONE*ELIMITS*2","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["TIME"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"LIMITS-3-906DD4F557","evse_id":"NL*ONE*ELIMITS*3","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["TIME"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"LIMITS-4-C53E1B1E12","evse_id":"NL*ONE*ELIMITS*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["TIME"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"PAY-1-64D9F51182","evse_id":"NL*ONE*EPAY*1","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"PAY-2-05793B6B72","evse_id":"NL*ONE*EPAY*2","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"PAY-3-FBDFA9EA07","evse_id":"NL*ONE*EPAY*3","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"PAY-4-89C4DC3B82","evse_id":"NL*ONE*EPAY*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"QR-1-CB12A972F2","evse_id":"NL*ONE*EQR*1","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"QR-2-A79074F555","evse_id":"NL*ONE*EQR*2","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"QR-3-05BB27A507","evse_id":"NL*ONE*EQR*3","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"QR-4-DB2FD1CB13","evse_id":"NL*ONE*EQR*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"SECURE-1-3B5541EA82","evse_id":"NL*ONE*ESECURE*1","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"SECURE-2-64ECBEF96E","evse_id":"NL*ONE*ESECURE*2","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"SECURE-3-377BD0E2CB","evse_id":"NL*ONE*ESECURE*3","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"SECURE-4-E53374D7D6","evse_id":"NL*ONE*ESECURE*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"UNPRICED-1-E55B7BF79C","evse_id":"NL*ONE*EUNPRICED*1","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"UNPRICED-2-6E54CEC684","evse_id":"NL*ONE*EUNPRICED*2","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"UNPRICED-3-ACB2FB2A9D","evse_id":"NL*ONE*EUNPRICED*3","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"UNPRICED-4-F5FA773909","evse_id":"NL*ONE*EUNPRICED*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"VISITED-1-B6533702FF","evse_id":"NL*ONE*EVISITED*1","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:43.545Z"}],"last_updated":"2026-12-31T11:56:43.807Z"},{"uid":"VISITED-2-73E936913E","evse_id":"NL*ONE*EVISITED*2","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:43.545Z"}],"last_updated":"2026-12-31T11:56:43.545Z"},{"uid":"VISITED-3-DF1DFEBB76","evse_id":"NL*ONE*EVISITED*3","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:43.545Z"}],"last_updated":"2026-12-31T11:56:43.545Z"},{"uid":"VISITED-4-8E940E8893","evse_id":"NL*ONE*EVISITED*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:43.545Z"}],"last_updated":"2026-12-31T11:56:43.545Z"}],"operator":{"name":"Example Charging"},"time_zone":"Europe/Amsterdam","last_updated":"2026-12-31T11:56:43.807Z"}', '2026-12-31 11:56:43.819648+00');
INSERT INTO public.locations VALUES ('NL-ONE', 'DEPOT', 'Depot, Utrecht', 52.090737, 5.12142, '{"country_code":"NL","party_id":"ONE","id":"DEPOT","publish":true,"name":"Depot","address":"Singel 2","city":"Utrecht","postal_code":"3511 AA","country":"NLD","coordinates":{"latitude":"52.090737","longitude":"5.121420"},"parking_type":"PARKING_LOT","evses":[{"uid":"ROAMING-1-C5F934053B","evse_id":"NL*ONE*EROAMING*1","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:42.942Z"},{"uid":"ROAMING-2-FFEA98D3A8","evse_id":"NL*ONE*EROAMING*2","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:42.942Z"},{"uid":"ROAMING-3-9528A17665","evse_id":"NL*ONE*EROAMING*3","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"},{"uid":"ROAMING-4-77E9837022","evse_id":"NL*ONE*EROAMING*4","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:41.989Z"}],"last_updated":"2026-12-31T11:56:41.989Z"}],"operator":{"name":"Example Charging"},"time_zone":"Europe/Amsterdam","last_updated":"2026-12-31T11:56:42.942Z"}', '2026-12-31 11:56:43.000895+00');
INSERT INTO public.notices VALUES (1, '2026-12-31 11:56:42.613669+00', 'session.started', 'DEEMSC00000001', NULL, 'A charge started at Depot, Utrecht. Not you? Stop it now.', '{"session_id":"20","cpo":"NL-ONE"}');
INSERT INTO public.notices VALUES (2, '2026-12-31 11:56:42.677639+00', 'vehicle.offered', 'DEEMSC00000001', '3a3d5b52d6570c77d6761a9d0a966f8b20b2ba977cc0a2695476124e8eafee9f', 'Your Tesla Model 3 can start charging as soon as you plug it in. Turn on Autocharge?', '{"cpo":"NL-ONE","session_id":"20"}');
INSERT INTO public.notices VALUES (3, '2026-12-31 11:56:42.759091+00', 'vehicle.changed', 'DEEMSC00000001', '3a3d5b52d6570c77d6761a9d0a966f8b20b2ba977cc0a2695476124e8eafee9f', 'Autocharge is on for your Tesla Model 3.', '{"auto_charge_status":"AUTO_CHARGE_GRANTED"}');
INSERT INTO public.notices VALUES (4, '2026-12-31 11:56:42.78864+00', 'cdr.received', 'DEEMSC00000001', NULL, 'You charged 0.1 kWh at Depot, Utrecht.', '{"cpo":"NL-ONE","cdr_id":"5676bf4e-3dfe-4f2d-9b8e-6c1920b1d0a5","currency":"EUR","excl_vat":"0.04","incl_vat":"0.05"}');
INSERT INTO public.notices VALUES (5, '2026-12-31 11:56:42.863751+00', 'confirmation.requested', 'DEEMSC00000001', '3a3d5b52d6570c77d6761a9d0a966f8b20b2ba977cc0a2695476124e8eafee9f', 'Your Tesla Model 3 asks to charge at Depot, Utrecht. Is that you?', '{"request":"2c25fe29-4238-4066-8cea-e39850be286a","cpo":"NL-ONE","location_id":"DEPOT"}');
INSERT INTO public.notices VALUES (6, '2026-12-31 11:56:42.927187+00', 'session.started', 'DEEMSC00000002', NULL, 'A charge started at Depot, Utrecht. Not you? Stop it now.', '{"session_id":"21","cpo":"NL-ONE"}');
INSERT INTO public.notices VALUES (7, '2026-12-31 11:56:43.013922+00', 'session.started', 'DEEMSC00000002', NULL, 'A charge started at Depot, Utrecht. Not you? Stop it now.', '{"session_id":"22","cpo":"NL-ONE"}');
INSERT INTO public.outbox VALUES (6, 'ocpi:NL-ONE', 'token EMSP-LATE', 'tokens state', '{"method":"PUT","module":"tokens","side":"RECEIVER","path":["DE","EMS","EMSP-LATE"],"query":{"type":"RFID"},"body":{"country_code":"DE","party_id":"EMS","uid":"EMSP-LATE","type":"RFID","contract_id":"DEEMSC00000003","issuer":"Example Mobility","valid":true,"whitelist":"ALLOWED_OFFLINE","last_updated":"2026-12-31T11:56:44.722Z"},"to":null,"state":true}', '2026-12-31 11:56:44.727022+00', 1, false, 'cannot connect to 127.0.0.1:59873: Connect call failed (''127.0.0.1'', 59873)', '2026-12-31 11:56:45.155151+00', NULL);
INSERT INTO public.partner_invitations VALUES ('ec83123cea101da5eeec3aec8e556006a3c2854496c8011a6a6742ce829deed2', true, NULL, '2027-01-14 11:56:42.881893+00');
INSERT INTO public.partners VALUES ('NL-ONE', 'Example Charging', '["NL-ONE"]', 'http://csms.invalid/ocpi/versions', 'kXuP8X56zbkfS8i8SykFmRO35ys9VeA6EUgkLTt87AI0', '200f3a9158744a186a8ac4297ebf07446b745c0bb47696e228d3d389d7fd1aff', false, '[{"identifier":"credentials","role":"SENDER","url":"http://csms.invalid/ocpi/2.2.1/credentials"},{"identifier":"vehicles","role":"RECEIVER","url":"http://csms.invalid/ocpi/2.2.1/vehicles"},{"identifier":"tokens","role":"RECEIVER","url":"http://csms.invalid/ocpi/2.2.1/tokens"},{"identifier":"tariffs","role":"SENDER","url":"http://csms.invalid/ocpi/2.2.1/tariffs"},{"identifier":"locations","role":"SENDER","url":"http://csms.invalid/ocpi/2.2.1/locations"},{"identifier":"sessions","role":"SENDER","url":"http://csms.invalid/ocpi/2.2.1/sessions"},{"identifier":"cdrs","role":"SENDER","url":"http://csms.invalid/ocpi/2.2.1/cdrs"},{"identifier":"commands","role":"RECEIVER","url":"http://csms.invalid/ocpi/2.2.1/commands"},{"identifier":"chargingprofiles","role":"RECEIVER","url":"http://csms.invalid/ocpi/2.2.1/chargingprofiles"}]', '{}', NULL, '2026-12-31 11:56:41.876112+00', '2026-12-31 11:56:41.898263+00', 2);
INSERT INTO public.pulls VALUES ('NL-ONE', 'locations', '2026-12-31 11:56:41.90151+00');
INSERT INTO public.pulls VALUES ('NL-ONE', 'tariffs', '2026-12-31 11:56:42.41889+00');
INSERT INTO public.pulls VALUES ('NL-ONE', 'sessions', '2026-12-31 11:56:42.456239+00');
INSERT INTO public.pulls VALUES ('NL-ONE', 'cdrs', '2026-12-31 11:56:42.49532+00');
INSERT INTO public.sessions VALUES ('NL-ONE', '20', 'COMPLETED', 'EMSP-CARD', 'DEEMSC00000001', '3a3d5b52d6570c77d6761a9d0a966f8b20b2ba977cc0a2695476124e8eafee9f', 'DEPOT', 'ROAMING-1-C5F934053B', '2026-12-31 11:56:42.554+00', '2026-12-31 11:56:42.71+00', true, NULL, '{"country_code":"NL","party_id":"ONE","id":"20","start_date_time":"2026-12-31T11:56:42.554Z","end_date_time":"2026-12-31T11:56:42.710Z","kwh":0.1,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001"},"auth_method":"AUTH_REQUEST","authorization_reference":"0ca2b8fd-3954-4894-9e46-de58e90824cf","location_id":"DEPOT","evse_uid":"ROAMING-1-C5F934053B","connector_id":"1","currency":"EUR","charging_periods":[{"start_date_time":"2026-12-31T11:56:42Z","dimensions":[{"type":"ENERGY","volume":0.1},{"type":"TIME","volume":0}],"tariff_id":"DAY"}],"total_cost":{"excl_vat":0.04,"incl_vat":0.05},"status":"COMPLETED","last_updated":"2026-12-31T11:56:42.721Z"}');
INSERT INTO public.sessions VALUES ('NL-ONE', '21', 'ACTIVE', 'EMSP-MOVED', 'DEEMSC00000002', NULL, 'DEPOT', 'ROAMING-1-C5F934053B', '2026-12-31 11:56:22.887+00', '2026-12-31 11:56:42.932+00', true, NULL, '{"country_code":"NL","party_id":"ONE","id":"21","start_date_time":"2026-12-31T11:56:22.887Z","kwh":0.1,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-MOVED","type":"RFID","contract_id":"DEEMSC00000002"},"auth_method":"AUTH_REQUEST","authorization_reference":"9f26f0b7-5334-44c4-b0ce-24f39d1597cc","location_id":"DEPOT","evse_uid":"ROAMING-1-C5F934053B","connector_id":"1","currency":"EUR","total_cost":{"excl_vat":0.04,"incl_vat":0.05},"status":"ACTIVE","last_updated":"2026-12-31T11:56:42.932Z"}');
INSERT INTO public.sessions VALUES ('NL-ONE', '22', 'ACTIVE', 'EMSP-MOVED', 'DEEMSC00000002', NULL, 'DEPOT', 'ROAMING-2-FFEA98D3A8', '2026-12-31 11:56:22.94+00', '2026-12-31 11:56:42.985+00', true, NULL, '{"country_code":"NL","party_id":"ONE","id":"22","start_date_time":"2026-12-31T11:56:22.940Z","kwh":0,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-MOVED","type":"RFID","contract_id":"DEEMSC00000002"},"auth_method":"AUTH_REQUEST","authorization_reference":"2bbe729a-6cb6-4935-bc7c-061d48d33258","location_id":"DEPOT","evse_uid":"ROAMING-2-FFEA98D3A8","connector_id":"1","currency":"EUR","status":"ACTIVE","last_updated":"2026-12-31T11:56:42.985Z"}');
INSERT INTO public.sessions VALUES ('NL-ONE', 'RF8EB7F8B143B7D23', 'RESERVATION', 'EMSP-CARD', 'DEEMSC00000001', NULL, 'DEPOT', 'ROAMING-3-9528A17665', '2026-12-31 11:56:43.232+00', '2026-12-31 11:56:43.249+00', false, NULL, '{"country_code":"NL","party_id":"ONE","id":"RF8EB7F8B143B7D23","start_date_time":"2026-12-31T11:56:43.232Z","kwh":0,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001"},"auth_method":"COMMAND","authorization_reference":"0c4d367a-ead8-40b7-b7fb-7220486f5ae6","location_id":"DEPOT","evse_uid":"ROAMING-3-9528A17665","connector_id":"#NA","currency":"EUR","status":"RESERVATION","last_updated":"2026-12-31T11:56:43.249Z"}');
INSERT INTO public.sessions VALUES ('NL-ONE', 'RD2DF6FDC15B3BE86', 'RESERVATION', 'EMSP-CARD', 'DEEMSC00000001', NULL, 'DEPOT', 'ROAMING-4-77E9837022', '2026-12-31 11:56:43.358+00', '2026-12-31 11:56:43.369+00', false, NULL, '{"country_code":"NL","party_id":"ONE","id":"RD2DF6FDC15B3BE86","start_date_time":"2026-12-31T11:56:43.358Z","kwh":0,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001"},"auth_method":"COMMAND","authorization_reference":"7fe2d44a-9350-4dd6-b6e9-092c3e740bd5","location_id":"DEPOT","evse_uid":"ROAMING-4-77E9837022","connector_id":"#NA","currency":"EUR","status":"RESERVATION","last_updated":"2026-12-31T11:56:43.369Z"}');
INSERT INTO public.signatures VALUES ('NL-ONE', '2026-12-31 11:00:00+00', 2);
INSERT INTO public.tariffs VALUES ('NL-ONE', 'DAY', '{"country_code":"NL","party_id":"ONE","id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":2,"vat":25,"step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":0.4,"vat":25,"step_size":1}]}],"last_updated":"2026-12-31T11:56:35.040Z"}', '2026-12-31 11:56:42.445044+00');
INSERT INTO public.tariffs VALUES ('NL-ONE', 'TIME', '{"country_code":"NL","party_id":"ONE","id":"TIME","currency":"EUR","elements":[{"price_components":[{"type":"TIME","price":6,"step_size":1},{"type":"PARKING_TIME","price":6,"step_size":1}]}],"last_updated":"2026-12-31T11:56:35.049Z"}', '2026-12-31 11:56:42.447866+00');
INSERT INTO public.tokens VALUES ('EMSP-CARD', 'RFID', 'DEEMSC00000001', 'Tesla Model 3', 'active', NULL, 'ALLOWED_OFFLINE', NULL, NULL, NULL, true, '2026-12-31 11:56:35.519088+00', '2026-12-31 11:56:35.519+00');
INSERT INTO public.tokens VALUES ('EMSP-MOVED', 'RFID', 'DEEMSC00000002', 'Tesla Model 3', 'active', NULL, 'ALLOWED_OFFLINE', NULL, NULL, NULL, true, '2026-12-31 11:56:41.980712+00', '2026-12-31 11:56:42.34+00');
INSERT INTO public.tokens VALUES ('EMSP-LATE', 'RFID', 'DEEMSC00000003', 'Tesla Model 3', 'active', NULL, 'ALLOWED_OFFLINE', NULL, NULL, NULL, true, '2026-12-31 11:56:44.722864+00', '2026-12-31 11:56:44.722+00');
INSERT INTO public.vehicles VALUES ('3a3d5b52d6570c77d6761a9d0a966f8b20b2ba977cc0a2695476124e8eafee9f', 'DEEMSC00000001', 'Tesla Model 3', 'AUTO_CHARGE_GRANTED', '2026-12-31 11:56:42.667+00', '2026-12-31 11:56:42.753+00', NULL, '2026-12-31 11:56:42.753+00');
SELECT pg_catalog.setval('public.authorizations_id_seq', 6, true);
SELECT pg_catalog.setval('public.cdrs_number_seq', 1, true);
SELECT pg_catalog.setval('public.notices_id_seq', 7, true);
SELECT pg_catalog.setval('public.outbox_id_seq', 6, true);
ALTER TABLE ONLY public.emsp_revision
    ADD CONSTRAINT emsp_revision_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.authorizations
    ADD CONSTRAINT pk_authorizations PRIMARY KEY (id);
ALTER TABLE ONLY public.car_models
    ADD CONSTRAINT pk_car_models PRIMARY KEY (key);
ALTER TABLE ONLY public.cdrs
    ADD CONSTRAINT pk_cdrs PRIMARY KEY (number);
ALTER TABLE ONLY public.commands
    ADD CONSTRAINT pk_commands PRIMARY KEY (id);
ALTER TABLE ONLY public.confirmations
    ADD CONSTRAINT pk_confirmations PRIMARY KEY (vehicle_id, id);
ALTER TABLE ONLY public.contracts
    ADD CONSTRAINT pk_contracts PRIMARY KEY (id);
ALTER TABLE ONLY public.facts
    ADD CONSTRAINT pk_facts PRIMARY KEY (name);
ALTER TABLE ONLY public.former_holders
    ADD CONSTRAINT pk_former_holders PRIMARY KEY (token, until);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT pk_jobs PRIMARY KEY (name);
ALTER TABLE ONLY public.locations
    ADD CONSTRAINT pk_locations PRIMARY KEY (cpo, id);
ALTER TABLE ONLY public.notices
    ADD CONSTRAINT pk_notices PRIMARY KEY (id);
ALTER TABLE ONLY public.outbox
    ADD CONSTRAINT pk_outbox PRIMARY KEY (id);
ALTER TABLE ONLY public.partner_invitations
    ADD CONSTRAINT pk_partner_invitations PRIMARY KEY (digest);
ALTER TABLE ONLY public.partners
    ADD CONSTRAINT pk_partners PRIMARY KEY (id);
ALTER TABLE ONLY public.pulls
    ADD CONSTRAINT pk_pulls PRIMARY KEY (cpo, module);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT pk_sessions PRIMARY KEY (cpo, id);
ALTER TABLE ONLY public.signatures
    ADD CONSTRAINT pk_signatures PRIMARY KEY (cpo, hour);
ALTER TABLE ONLY public.tariffs
    ADD CONSTRAINT pk_tariffs PRIMARY KEY (cpo, id);
ALTER TABLE ONLY public.throttles
    ADD CONSTRAINT pk_throttles PRIMARY KEY (cpo);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT pk_tokens PRIMARY KEY (uid);
ALTER TABLE ONLY public.vehicles
    ADD CONSTRAINT pk_vehicles PRIMARY KEY (vehicle_id);
ALTER TABLE ONLY public.contracts
    ADD CONSTRAINT uq_contracts_link_digest UNIQUE (link_digest);
ALTER TABLE ONLY public.partners
    ADD CONSTRAINT uq_partners_their_token_digest UNIQUE (their_token_digest);
CREATE INDEX ix_authorizations_at ON public.authorizations USING btree (at);
CREATE INDEX ix_authorizations_contract_id_id ON public.authorizations USING btree (contract_id, id);
CREATE INDEX ix_authorizations_token_id ON public.authorizations USING btree (token, id);
CREATE INDEX ix_cdrs_contract_id_number ON public.cdrs USING btree (contract_id, number);
CREATE UNIQUE INDEX ix_cdrs_cpo_id ON public.cdrs USING btree (cpo, id);
CREATE INDEX ix_commands_cpo_session_id ON public.commands USING btree (cpo, session_id);
CREATE INDEX ix_commands_created_at_id ON public.commands USING btree (created_at, id);
CREATE INDEX ix_contracts_phone_at ON public.contracts USING btree (phone_at);
CREATE INDEX ix_notices_at ON public.notices USING btree (at);
CREATE INDEX ix_notices_contract_id_id ON public.notices USING btree (contract_id, id);
CREATE INDEX ix_notices_vehicle_id ON public.notices USING btree (vehicle_id);
CREATE INDEX ix_outbox_destination_due_at_id ON public.outbox USING btree (destination, due_at, id);
CREATE INDEX ix_outbox_destination_topic_refused_id ON public.outbox USING btree (destination, topic, refused, id);
CREATE INDEX ix_sessions_contract_id_started_at ON public.sessions USING btree (contract_id, started_at);
CREATE INDEX ix_sessions_cpo_started_at ON public.sessions USING btree (cpo, started_at);
CREATE INDEX ix_sessions_started_at_cpo_id ON public.sessions USING btree (started_at, cpo, id);
CREATE INDEX ix_sessions_token_started_at ON public.sessions USING btree (token, started_at);
CREATE INDEX ix_sessions_vehicle_id_seen_at ON public.sessions USING btree (vehicle_id, seen_at);
CREATE INDEX ix_tokens_contract_id ON public.tokens USING btree (contract_id);
CREATE INDEX ix_tokens_created_at_uid ON public.tokens USING btree (created_at, uid);
CREATE INDEX ix_tokens_last_updated ON public.tokens USING btree (last_updated);
CREATE INDEX ix_tokens_valid_expires_at ON public.tokens USING btree (valid, expires_at);
CREATE INDEX ix_vehicles_contract_id ON public.vehicles USING btree (contract_id);
CREATE INDEX ix_vehicles_date_created_vehicle_id ON public.vehicles USING btree (date_created, vehicle_id);
CREATE INDEX ix_vehicles_last_updated ON public.vehicles USING btree (last_updated);
ALTER TABLE ONLY public.confirmations
    ADD CONSTRAINT fk_confirmations_vehicle_id FOREIGN KEY (vehicle_id) REFERENCES public.vehicles(vehicle_id) ON DELETE CASCADE;
ALTER TABLE ONLY public.former_holders
    ADD CONSTRAINT fk_former_holders_contract_id FOREIGN KEY (contract_id) REFERENCES public.contracts(id);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT fk_tokens_contract_id FOREIGN KEY (contract_id) REFERENCES public.contracts(id);
ALTER TABLE ONLY public.vehicles
    ADD CONSTRAINT fk_vehicles_contract_id FOREIGN KEY (contract_id) REFERENCES public.contracts(id);
