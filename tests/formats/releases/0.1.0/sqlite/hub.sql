BEGIN TRANSACTION;
CREATE TABLE hub_revision (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT hub_revision_pkc PRIMARY KEY (version_num)
);
INSERT INTO "hub_revision" VALUES('0001');
CREATE TABLE nap_claims (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	"key" TEXT NOT NULL, 
	member TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	status TEXT, 
	expires_at DATETIME, 
	granted_at DATETIME, 
	mac_shaped BOOLEAN NOT NULL, 
	round TEXT NOT NULL, 
	CONSTRAINT uq_nap_claims_key_member UNIQUE ("key", member)
);
INSERT INTO "nap_claims" VALUES(1,'6147e42151fef1e266ec819a0cf3b5ecbf759de28a0ba703235c4fd29d26bde2','NL-ONE','card','Accepted',NULL,NULL,0,'fe32acb879bdc75a');
INSERT INTO "nap_claims" VALUES(2,'8a5e7c88885e4cc5be5c8f944ae6caea03acb61861214422ce243a10ef2aa28f','NL-ONE','card','Accepted',NULL,NULL,0,'fe32acb879bdc75a');
INSERT INTO "nap_claims" VALUES(3,'aff808f0128785b6ca2602fa6706803aca13e5ec203249418e037d30baf4949e','NL-ONE','card','Accepted',NULL,NULL,0,'fe32acb879bdc75a');
INSERT INTO "nap_claims" VALUES(5,'fb14f4ee624928b4b12522df5706bd82865f1c2736db2b5ab446cfc646fc3af8','NL-ONE','card','Accepted',NULL,NULL,0,'fe32acb879bdc75a');
INSERT INTO "nap_claims" VALUES(6,'a9c47b230882eba59c46ef74395a286ec24e9b8f8f561b8f995e3c51f9e3b568','NL-ONE','card','Accepted',NULL,NULL,0,'fe32acb879bdc75a');
INSERT INTO "nap_claims" VALUES(7,'d79945ea0a248db85e665046961d8d60b0ea7184e1c92efdb2fe7f36c4de2d9e','NL-ONE','card','Accepted',NULL,NULL,0,'fe32acb879bdc75a');
INSERT INTO "nap_claims" VALUES(8,'83df1da1b30465b68819757978643c662dc9d0ab94228ec260f6710eafbd352b','NL-ONE','card','Accepted',NULL,NULL,0,'fe32acb879bdc75a');
INSERT INTO "nap_claims" VALUES(9,'b796916446fe2729f61cd824707259e54042cfb7915d60c88d19886509340c92','NL-ONE','card','Blocked',NULL,NULL,0,'fe32acb879bdc75a');
INSERT INTO "nap_claims" VALUES(10,'NL-ONE:28b39a873243081b74f5935dd5c8e13fc3ec5eb1d3f5c7277c2d5dabdfb7f80f','NL-ONE','vehicle','Accepted',NULL,'2026-12-31 11:56:22.834048',0,'fe32acb879bdc75a');
INSERT INTO "nap_claims" VALUES(11,'78c7fadb43b4f34e29e1adbe3d7a4994042c5390c77ed8863a4bad473fa48f06','NL-TWO','card','Accepted',NULL,NULL,0,'');
INSERT INTO "nap_claims" VALUES(12,'aba7fc9365e6c567d836aafaa56a108453683fd0bf0cc202fd3164a30e2a44db','NL-TWO','card','Accepted',NULL,NULL,0,'');
INSERT INTO "nap_claims" VALUES(13,'aba7fc9365e6c567d836aafaa56a108453683fd0bf0cc202fd3164a30e2a44db','NL-ONE','card','Accepted',NULL,NULL,0,'fe32acb879bdc75a');
CREATE TABLE nap_listings (
	"key" TEXT NOT NULL, 
	position BIGINT NOT NULL, 
	member TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	status TEXT, 
	expires_at DATETIME, 
	granted_at DATETIME, 
	withdrawn BOOLEAN NOT NULL, 
	CONSTRAINT pk_nap_listings PRIMARY KEY ("key"), 
	CONSTRAINT uq_nap_listings_position UNIQUE (position)
);
INSERT INTO "nap_listings" VALUES('6147e42151fef1e266ec819a0cf3b5ecbf759de28a0ba703235c4fd29d26bde2',1,'NL-ONE','card','Accepted',NULL,NULL,0);
INSERT INTO "nap_listings" VALUES('8a5e7c88885e4cc5be5c8f944ae6caea03acb61861214422ce243a10ef2aa28f',2,'NL-ONE','card','Accepted',NULL,NULL,0);
INSERT INTO "nap_listings" VALUES('aff808f0128785b6ca2602fa6706803aca13e5ec203249418e037d30baf4949e',3,'NL-ONE','card','Accepted',NULL,NULL,0);
INSERT INTO "nap_listings" VALUES('fa6f42c4f119fe44f281b714b649b277156de353a6e6353533a1c7c4087a96cb',11,'NL-ONE','card',NULL,NULL,NULL,1);
INSERT INTO "nap_listings" VALUES('fb14f4ee624928b4b12522df5706bd82865f1c2736db2b5ab446cfc646fc3af8',5,'NL-ONE','card','Accepted',NULL,NULL,0);
INSERT INTO "nap_listings" VALUES('a9c47b230882eba59c46ef74395a286ec24e9b8f8f561b8f995e3c51f9e3b568',6,'NL-ONE','card','Accepted',NULL,NULL,0);
INSERT INTO "nap_listings" VALUES('d79945ea0a248db85e665046961d8d60b0ea7184e1c92efdb2fe7f36c4de2d9e',7,'NL-ONE','card','Accepted',NULL,NULL,0);
INSERT INTO "nap_listings" VALUES('83df1da1b30465b68819757978643c662dc9d0ab94228ec260f6710eafbd352b',8,'NL-ONE','card','Accepted',NULL,NULL,0);
INSERT INTO "nap_listings" VALUES('b796916446fe2729f61cd824707259e54042cfb7915d60c88d19886509340c92',9,'NL-ONE','card','Blocked',NULL,NULL,0);
INSERT INTO "nap_listings" VALUES('NL-ONE:28b39a873243081b74f5935dd5c8e13fc3ec5eb1d3f5c7277c2d5dabdfb7f80f',10,'NL-ONE','vehicle','Accepted',NULL,'2026-12-31 11:56:22.834048',0);
INSERT INTO "nap_listings" VALUES('78c7fadb43b4f34e29e1adbe3d7a4994042c5390c77ed8863a4bad473fa48f06',12,'NL-TWO','card','Accepted',NULL,NULL,0);
INSERT INTO "nap_listings" VALUES('aba7fc9365e6c567d836aafaa56a108453683fd0bf0cc202fd3164a30e2a44db',13,'NL-TWO','card','Accepted',NULL,NULL,0);
CREATE TABLE nap_members (
	id TEXT NOT NULL, 
	mode TEXT NOT NULL, 
	endpoint TEXT, 
	round TEXT, 
	tokens INTEGER NOT NULL, 
	connected_at DATETIME NOT NULL, 
	CONSTRAINT pk_nap_members PRIMARY KEY (id)
);
INSERT INTO "nap_members" VALUES('NL-ONE','whitelist',NULL,'fe32acb879bdc75a',10,'2026-12-31 11:56:22.352849');
INSERT INTO "nap_members" VALUES('NL-TWO','whitelist',NULL,NULL,2,'2026-12-31 11:56:30.401211');
CREATE TABLE nap_outbox (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	destination TEXT NOT NULL, 
	topic TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	body TEXT, 
	created_at DATETIME NOT NULL, 
	attempts INTEGER NOT NULL, 
	refused BOOLEAN NOT NULL, 
	error TEXT, 
	due_at DATETIME, 
	owner TEXT
);
INSERT INTO "nap_outbox" VALUES(2,'NL-TWO','NL-ONE/23','cdr','{"session_start":"2026-12-31T11:26:30Z","id_tag":"VISITOR","meter_start":1000,"operator_id":"NL-ONE","transaction_id":23,"meter_stop":4000,"cdr_id":"57aa49c5-bff4-4287-9124-c345bee708af","kind":"card","home_operator_id":"NL-TWO","session_end":"2026-12-31T11:56:30Z","location":"Yard, Utrecht","energy_wh":"3000","cost":{"excl_vat":"1.2","incl_vat":"1.5","currency":"EUR"},"credit_for":null}','2026-12-31 11:56:30.574352',1,0,'NL-TWO is not connected to the hub','2026-12-31 11:56:31.044584',NULL);
CREATE TABLE nap_receipts (
	operator TEXT NOT NULL, 
	id TEXT NOT NULL, 
	home TEXT NOT NULL, 
	fingerprint TEXT NOT NULL, 
	received_at DATETIME NOT NULL, 
	CONSTRAINT pk_nap_receipts PRIMARY KEY (operator, id)
);
INSERT INTO "nap_receipts" VALUES('NL-TWO','464173647','NL-ONE','eddf91c11dcc866395162c38f304f13bcd282ee1bff05612321ae58617d41b1a','2026-12-31 11:56:30.488883');
INSERT INTO "nap_receipts" VALUES('NL-ONE','57aa49c5-bff4-4287-9124-c345bee708af','NL-TWO','e910f112f47ce537cb765b5c2110698cc1c571404041d79cec10734e16581c7e','2026-12-31 11:56:30.574040');
CREATE INDEX ix_nap_claims_member_round ON nap_claims (member, round);
CREATE INDEX ix_nap_outbox_destination_due_at_id ON nap_outbox (destination, due_at, id);
CREATE INDEX ix_nap_outbox_destination_topic_refused_id ON nap_outbox (destination, topic, refused, id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('nap_claims',13);
INSERT INTO "sqlite_sequence" VALUES('nap_outbox',2);
COMMIT;
