<!-- What in Solr's _default configset could get in our way: it guesses fields, edits values and commits by the clock. -->
<config>
  <luceneMatchVersion>9.0</luceneMatchVersion>
  <updateHandler class="solr.DirectUpdateHandler2">
    <updateLog/>
    <autoSoftCommit><maxTime>3000</maxTime></autoSoftCommit>
  </updateHandler>
  <requestHandler name="/select" class="solr.SearchHandler">
    <lst name="defaults"><str name="df">_text_</str></lst>
  </requestHandler>
  <updateRequestProcessorChain name="guess" default="true">
    <processor class="solr.UUIDUpdateProcessorFactory"/>
    <processor class="solr.RemoveBlankFieldUpdateProcessorFactory"/>
    <processor class="solr.ParseBooleanFieldUpdateProcessorFactory"/>
    <processor class="solr.ParseLongFieldUpdateProcessorFactory"/>
    <processor class="solr.ParseDoubleFieldUpdateProcessorFactory"/>
    <processor class="solr.ParseDateFieldUpdateProcessorFactory"><str name="format">yyyy-MM-dd</str></processor>
    <processor class="solr.AddSchemaFieldsUpdateProcessorFactory"><str name="defaultFieldType">guessed</str></processor>
    <processor class="solr.DistributedUpdateProcessorFactory"/>
    <processor class="solr.RunUpdateProcessorFactory"/>
  </updateRequestProcessorChain>
</config>
