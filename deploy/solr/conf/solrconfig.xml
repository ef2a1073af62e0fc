<?xml version="1.0" encoding="UTF-8"?>
<config>
  <luceneMatchVersion>9.0</luceneMatchVersion>
  <!-- dataverse-py commits every batch itself. SolrCloud needs the log to recover a replica. -->
  <updateHandler class="solr.DirectUpdateHandler2">
    <updateLog/>
  </updateHandler>
  <query>
    <!-- Bounded by memory, because one filter can name 100,000 objects. -->
    <filterCache maxRamMB="32"/>
  </query>
  <requestHandler name="/select" class="solr.SearchHandler"/>
</config>
