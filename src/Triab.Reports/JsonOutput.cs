using System.Text.Encodings.Web;
using System.Text.Json;

namespace Triab.Reports;

/// <summary>The one style of all JSON that Triab prints.</summary>
public static class JsonOutput
{
    private static readonly JsonWriterOptions Options = new()
    {
        Indented = true,
        NewLine = "\n",
        // Leaves `p->next` readable. Control characters are still escaped, and this JSON is never put inside HTML.
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static void Write(Stream stream, Action<Utf8JsonWriter> write)
    {
        using (var json = new Utf8JsonWriter(stream, Options))
        {
            write(json);
        }

        stream.WriteByte((byte)'\n');
    }
}
