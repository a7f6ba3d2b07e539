import java.net.URI;
import java.net.http.*;

public class Get {
  public static void main(String[] args) throws Exception {
    URI uri = URI.create(args[1]);
    System.out.print(args[0].equals("HttpClient")
        ? HttpClient.newHttpClient().send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofString()).body()
        : new String(uri.toURL().openStream().readAllBytes()));
  }
}
