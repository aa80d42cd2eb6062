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
CREATE TABLE public.hub_revision (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.nap_claims (
    id bigint NOT NULL,
    key text NOT NULL,
    member text NOT NULL,
    kind text NOT NULL,
    status text,
    expires_at timestamp with time zone,
    granted_at timestamp with time zone,
    mac_shaped boolean NOT NULL,
    round text NOT NULL
);
CREATE SEQUENCE public.nap_claims_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.nap_claims_id_seq OWNED BY public.nap_claims.id;
CREATE TABLE public.nap_listings (
    key text NOT NULL,
    "position" bigint NOT NULL,
    member text NOT NULL,
    kind text NOT NULL,
    status text,
    expires_at timestamp with time zone,
    granted_at timestamp with time zone,
    withdrawn boolean NOT NULL
);
CREATE TABLE public.nap_members (
    id text NOT NULL,
    mode text NOT NULL,
    endpoint text,
    round text,
    tokens integer NOT NULL,
    connected_at timestamp with time zone NOT NULL
);
CREATE TABLE public.nap_outbox (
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
CREATE SEQUENCE public.nap_outbox_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.nap_outbox_id_seq OWNED BY public.nap_outbox.id;
CREATE TABLE public.nap_receipts (
    operator text NOT NULL,
    id text NOT NULL,
    home text NOT NULL,
    fingerprint text NOT NULL,
    received_at timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.nap_claims ALTER COLUMN id SET DEFAULT nextval('public.nap_claims_id_seq'::regclass);
ALTER TABLE ONLY public.nap_outbox ALTER COLUMN id SET DEFAULT nextval('public.nap_outbox_id_seq'::regclass);
INSERT INTO public.hub_revision VALUES ('0001');
INSERT INTO public.nap_claims VALUES (1, '6147e42151fef1e266ec819a0cf3b5ecbf759de28a0ba703235c4fd29d26bde2', 'NL-ONE', 'card', 'Accepted', NULL, NULL, false, 'c27889c6c4796bb0');
INSERT INTO public.nap_claims VALUES (3, '8a5e7c88885e4cc5be5c8f944ae6caea03acb61861214422ce243a10ef2aa28f', 'NL-ONE', 'card', 'Accepted', NULL, NULL, false, 'c27889c6c4796bb0');
INSERT INTO public.nap_claims VALUES (5, 'a9c47b230882eba59c46ef74395a286ec24e9b8f8f561b8f995e3c51f9e3b568', 'NL-ONE', 'card', 'Accepted', NULL, NULL, false, 'c27889c6c4796bb0');
INSERT INTO public.nap_claims VALUES (6, 'fb14f4ee624928b4b12522df5706bd82865f1c2736db2b5ab446cfc646fc3af8', 'NL-ONE', 'card', 'Accepted', NULL, NULL, false, 'c27889c6c4796bb0');
INSERT INTO public.nap_claims VALUES (7, '83df1da1b30465b68819757978643c662dc9d0ab94228ec260f6710eafbd352b', 'NL-ONE', 'card', 'Accepted', NULL, NULL, false, 'c27889c6c4796bb0');
INSERT INTO public.nap_claims VALUES (8, 'b796916446fe2729f61cd824707259e54042cfb7915d60c88d19886509340c92', 'NL-ONE', 'card', 'Blocked', NULL, NULL, false, 'c27889c6c4796bb0');
INSERT INTO public.nap_claims VALUES (9, 'd79945ea0a248db85e665046961d8d60b0ea7184e1c92efdb2fe7f36c4de2d9e', 'NL-ONE', 'card', 'Accepted', NULL, NULL, false, 'c27889c6c4796bb0');
INSERT INTO public.nap_claims VALUES (10, 'NL-ONE:ee41d69caf6a24b2ebee56908b5328c210b7fe76c9149971ce6db9b48b0c24d6', 'NL-ONE', 'vehicle', 'Accepted', NULL, '2026-12-31 11:56:35.216571+00', false, 'c27889c6c4796bb0');
INSERT INTO public.nap_claims VALUES (2, 'aff808f0128785b6ca2602fa6706803aca13e5ec203249418e037d30baf4949e', 'NL-ONE', 'card', 'Accepted', NULL, NULL, false, 'c27889c6c4796bb0');
INSERT INTO public.nap_claims VALUES (11, '78c7fadb43b4f34e29e1adbe3d7a4994042c5390c77ed8863a4bad473fa48f06', 'NL-TWO', 'card', 'Accepted', NULL, NULL, false, '');
INSERT INTO public.nap_claims VALUES (12, 'aba7fc9365e6c567d836aafaa56a108453683fd0bf0cc202fd3164a30e2a44db', 'NL-TWO', 'card', 'Accepted', NULL, NULL, false, '');
INSERT INTO public.nap_claims VALUES (13, 'aba7fc9365e6c567d836aafaa56a108453683fd0bf0cc202fd3164a30e2a44db', 'NL-ONE', 'card', 'Accepted', NULL, NULL, false, 'c27889c6c4796bb0');
INSERT INTO public.nap_listings VALUES ('6147e42151fef1e266ec819a0cf3b5ecbf759de28a0ba703235c4fd29d26bde2', 1, 'NL-ONE', 'card', 'Accepted', NULL, NULL, false);
INSERT INTO public.nap_listings VALUES ('aff808f0128785b6ca2602fa6706803aca13e5ec203249418e037d30baf4949e', 2, 'NL-ONE', 'card', 'Accepted', NULL, NULL, false);
INSERT INTO public.nap_listings VALUES ('8a5e7c88885e4cc5be5c8f944ae6caea03acb61861214422ce243a10ef2aa28f', 3, 'NL-ONE', 'card', 'Accepted', NULL, NULL, false);
INSERT INTO public.nap_listings VALUES ('a9c47b230882eba59c46ef74395a286ec24e9b8f8f561b8f995e3c51f9e3b568', 5, 'NL-ONE', 'card', 'Accepted', NULL, NULL, false);
INSERT INTO public.nap_listings VALUES ('fb14f4ee624928b4b12522df5706bd82865f1c2736db2b5ab446cfc646fc3af8', 6, 'NL-ONE', 'card', 'Accepted', NULL, NULL, false);
INSERT INTO public.nap_listings VALUES ('83df1da1b30465b68819757978643c662dc9d0ab94228ec260f6710eafbd352b', 7, 'NL-ONE', 'card', 'Accepted', NULL, NULL, false);
INSERT INTO public.nap_listings VALUES ('b796916446fe2729f61cd824707259e54042cfb7915d60c88d19886509340c92', 8, 'NL-ONE', 'card', 'Blocked', NULL, NULL, false);
INSERT INTO public.nap_listings VALUES ('d79945ea0a248db85e665046961d8d60b0ea7184e1c92efdb2fe7f36c4de2d9e', 9, 'NL-ONE', 'card', 'Accepted', NULL, NULL, false);
INSERT INTO public.nap_listings VALUES ('NL-ONE:ee41d69caf6a24b2ebee56908b5328c210b7fe76c9149971ce6db9b48b0c24d6', 10, 'NL-ONE', 'vehicle', 'Accepted', NULL, '2026-12-31 11:56:35.216571+00', false);
INSERT INTO public.nap_listings VALUES ('fa6f42c4f119fe44f281b714b649b277156de353a6e6353533a1c7c4087a96cb', 11, 'NL-ONE', 'card', NULL, NULL, NULL, true);
INSERT INTO public.nap_listings VALUES ('78c7fadb43b4f34e29e1adbe3d7a4994042c5390c77ed8863a4bad473fa48f06', 12, 'NL-TWO', 'card', 'Accepted', NULL, NULL, false);
INSERT INTO public.nap_listings VALUES ('aba7fc9365e6c567d836aafaa56a108453683fd0bf0cc202fd3164a30e2a44db', 13, 'NL-TWO', 'card', 'Accepted', NULL, NULL, false);
INSERT INTO public.nap_members VALUES ('NL-TWO', 'whitelist', NULL, NULL, 2, '2026-12-31 11:56:43.50581+00');
INSERT INTO public.nap_members VALUES ('NL-ONE', 'whitelist', NULL, 'c27889c6c4796bb0', 10, '2026-12-31 11:56:34.540988+00');
INSERT INTO public.nap_outbox VALUES (2, 'NL-TWO', 'NL-ONE/23', 'cdr', '{"session_start":"2026-12-31T11:26:43Z","id_tag":"VISITOR","meter_start":1000,"operator_id":"NL-ONE","transaction_id":23,"meter_stop":4000,"cdr_id":"d6c80c35-310d-400c-b80d-4d810bea9927","kind":"card","home_operator_id":"NL-TWO","session_end":"2026-12-31T11:56:43Z","location":"Yard, Utrecht","energy_wh":"3000","cost":{"excl_vat":"1.2","incl_vat":"1.5","currency":"EUR"},"credit_for":null}', '2026-12-31 11:56:43.721258+00', 1, false, 'NL-TWO is not connected to the hub', '2026-12-31 11:56:44.107315+00', NULL);
INSERT INTO public.nap_receipts VALUES ('NL-TWO', '767286082', 'NL-ONE', 'eaadec516754f4007ab74e2ccdb46a7984c084a9ad4558372f4b949cd2f8a690', '2026-12-31 11:56:43.627453+00');
INSERT INTO public.nap_receipts VALUES ('NL-ONE', 'd6c80c35-310d-400c-b80d-4d810bea9927', 'NL-TWO', '7bf4b9ab03abd80c5e09588960ee34a894503d34422c2730d5b78eeed2e3bc42', '2026-12-31 11:56:43.720829+00');
SELECT pg_catalog.setval('public.nap_claims_id_seq', 13, true);
SELECT pg_catalog.setval('public.nap_outbox_id_seq', 2, true);
ALTER TABLE ONLY public.hub_revision
    ADD CONSTRAINT hub_revision_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.nap_claims
    ADD CONSTRAINT pk_nap_claims PRIMARY KEY (id);
ALTER TABLE ONLY public.nap_listings
    ADD CONSTRAINT pk_nap_listings PRIMARY KEY (key);
ALTER TABLE ONLY public.nap_members
    ADD CONSTRAINT pk_nap_members PRIMARY KEY (id);
ALTER TABLE ONLY public.nap_outbox
    ADD CONSTRAINT pk_nap_outbox PRIMARY KEY (id);
ALTER TABLE ONLY public.nap_receipts
    ADD CONSTRAINT pk_nap_receipts PRIMARY KEY (operator, id);
ALTER TABLE ONLY public.nap_claims
    ADD CONSTRAINT uq_nap_claims_key_member UNIQUE (key, member);
ALTER TABLE ONLY public.nap_listings
    ADD CONSTRAINT uq_nap_listings_position UNIQUE ("position");
CREATE INDEX ix_nap_claims_member_round ON public.nap_claims USING btree (member, round);
CREATE INDEX ix_nap_outbox_destination_due_at_id ON public.nap_outbox USING btree (destination, due_at, id);
CREATE INDEX ix_nap_outbox_destination_topic_refused_id ON public.nap_outbox USING btree (destination, topic, refused, id);
