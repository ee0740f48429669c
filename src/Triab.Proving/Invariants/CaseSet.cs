using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Invariants;

/// <summary>A disjunction of cases that grows until it covers every state that is added.</summary>
internal sealed class CaseSet(Exploration paths)
{
    private const int MostCases = 1500;
    private const int MostChunks = 40;
    private const int MostRuns = 6;
    private const int MostAlike = 16;

    private readonly Dictionary<string, List<int>> _byKey = [];
    private readonly List<Case> _cases = [];

    public IReadOnlyList<Case> Cases => _cases;

    /// <summary>True if a picture would start a case that is one too many, or too large.</summary>
    public bool IsTooMuch(Picture picture) =>
        _byKey.TryGetValue(picture.Key, out List<int>? alike) ? alike.Count >= MostAlike : _cases.Count >= MostCases || IsTooLarge(picture);

    public static bool IsTooLarge(Picture picture) =>
        picture.Chunks.Count(chunk => chunk.IsOnHeap) > MostChunks || picture.Chunks.Any(chunk => chunk.Body.Runs.Length > MostRuns);

    /// <summary>The index of the case that is new or has grown. Null if the state was covered, or is impossible.</summary>
    public int? Add(Sample sample, Widening widening)
    {
        if (sample.Theory.IsRefuted(splits: false))
        {
            return null;
        }

        _byKey.TryAdd(sample.Picture.Key, []);
        foreach (int index in _byKey[sample.Picture.Key])
        {
            Case known = _cases[index];
            if (new CaseJoin(paths, known, sample, widening, keepsTerms: true).Join() is Case joined)
            {
                _cases[index] = joined;
                return ReferenceEquals(joined, known) ? null : index;
            }
        }

        _byKey[sample.Picture.Key].Add(_cases.Count);
        _cases.Add(new CaseJoin(paths, old: null, sample, widening, keepsTerms: true).Join()!);
        return _cases.Count - 1;
    }
}
