import org.apache.solr.embedded.JettyConfig;
import org.apache.solr.embedded.JettySolrRunner;

/** SolrForTests HOME PORT: a standalone Solr, until it is killed. This runner listens on 127.0.0.1 only. */
class SolrForTests {
    public static void main(String[] arguments) throws Exception {
        String home = arguments[0];
        int port = Integer.parseInt(arguments[1]);
        // The tests make each core from a temporary folder of their own.
        System.setProperty("solr.allowPaths", System.getenv().getOrDefault("TMPDIR", "/tmp"));
        var solr = new JettySolrRunner(home, JettyConfig.builder().setPort(port).build());
        solr.start();
        Thread.currentThread().join();
    }
}
