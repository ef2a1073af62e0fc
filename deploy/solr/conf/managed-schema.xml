<?xml version="1.0" encoding="UTF-8"?>
<!-- Only what Solr needs to start. `dataverse-py solr-setup` adds the rest. -->
<schema name="dataverse-py" version="1.6">
  <fieldType name="string" class="solr.StrField"/>
  <fieldType name="plong" class="solr.LongPointField" docValues="true"/>
  <field name="id" type="string" indexed="true" stored="true" required="true"/>
  <field name="_version_" type="plong" indexed="false" stored="false"/>
  <uniqueKey>id</uniqueKey>
</schema>
