using System.Text.Json;
using System.Text.Json.Nodes;

namespace Triab.Editor;

/// <summary>Tells the editor what has changed since the last check. An edited file is always answered, even if nothing has.</summary>
internal sealed class Publisher(Client client)
{
    private readonly Dictionary<string, Publication> _sent = [];
    private HashSet<string> _logged = [];

    public void Publish(Verdict? verdict, IReadOnlyList<Document> documents)
    {
        Dictionary<string, Publication> current = PublicationsOf(verdict, documents);
        foreach (string uri in _sent.Keys.Except(current.Keys).ToList())
        {
            client.Publish(uri, version: null, new JsonArray());
            _sent.Remove(uri);
        }

        Send(current.Except(_sent));
        List<string> problems = [.. verdict?.Report.Problems.Where(problem => problem.Place is null).Select(each => each.ToString()) ?? []];
        problems.Except(_logged).ToList().ForEach(client.Log);
        _logged = [.. problems];
    }

    /// <summary>Answers only for the documents that have been edited since their last answer.</summary>
    public void PublishEdited(Verdict verdict, IReadOnlyList<Document> documents) => Send(PublicationsOf(verdict, documents)
        .Where(each => each.Value.Version is not null && each.Value.Version != _sent.GetValueOrDefault(each.Key)?.Version));

    /// <summary>By the file's URI.</summary>
    private static Dictionary<string, Publication> PublicationsOf(Verdict? verdict, IReadOnlyList<Document> documents)
    {
        var set = new DiagnosticSet(verdict, documents);
        Dictionary<string, int?> versions = documents.ToDictionary(document => document.Path, document => document.Version);
        string JsonOf(string path) => JsonSerializer.Serialize(set.ByFile.GetValueOrDefault(path, []), ProtocolJson.Default.ListDiagnostic);
        return set.ByFile.Keys.Union(versions.Keys)
            .ToDictionary(set.UriOf, path => new Publication(versions.GetValueOrDefault(path), JsonOf(path)));
    }

    private void Send(IEnumerable<KeyValuePair<string, Publication>> publications)
    {
        foreach ((string uri, Publication publication) in publications.ToList())
        {
            client.Publish(uri, publication.Version, JsonNode.Parse(publication.Diagnostics)!);
            _sent[uri] = publication;
        }
    }

    /// <param name="Diagnostics">As JSON, which is easy to compare.</param>
    private sealed record Publication(int? Version, string Diagnostics);
}
