<!-- Like Solr's _default configset, it allows nested documents and has dynamic fields that our names could match. -->
<schema name="schemaless" version="1.7">
  <fieldType name="string" class="solr.StrField" sortMissingLast="true"/>
  <fieldType name="plong" class="solr.LongPointField"/>
  <fieldType name="path" class="solr.NestPathField"/>
  <fieldType name="guessed" class="solr.TextField" multiValued="true">
    <analyzer><tokenizer name="standard"/><filter name="lowercase"/></analyzer>
  </fieldType>
  <field name="id" type="string" required="true"/>
  <field name="_version_" type="plong" indexed="false" stored="false"/>
  <field name="_root_" type="string" stored="false" docValues="false"/>
  <field name="_nest_path_" type="path"/>
  <field name="_text_" type="guessed" stored="false"/>
  <dynamicField name="*_l" type="plong"/>
  <dynamicField name="*_ss" type="guessed"/>
  <uniqueKey>id</uniqueKey>
</schema>
