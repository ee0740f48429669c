using System.Collections.Concurrent;
using Triab.Checking;
using Triab.Checking.Candidates;
using Triab.Checking.Confirming;
using Triab.Checking.Summaries;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Caching;

/// <summary>
/// Reuses the results of functions. An entry holds every question that the analysis asked about the program, with a hash of
/// the answer, and is reused only if all the answers are the same now. A module's entries are stored together.
/// A function has one entry for each round of its summary, and another for its findings if it has candidates.
/// </summary>
internal sealed class FunctionCache
{
    private readonly CheckContext _context;
    private readonly IByteStore _store;
    private readonly Fingerprints _prints;
    private readonly Dictionary<Module, Pack> _packs;
    private readonly ConcurrentDictionary<Summary, Saved> _saved = new(ReferenceEqualityComparer.Instance);
    private readonly ConcurrentDictionary<Function, bool> _analysed = new();

    public FunctionCache(CheckContext context, IByteStore store)
    {
        (_context, _store) = (context, store);
        _prints = new Fingerprints(context.Program, context.Calls, context.Owning);
        string options = ResultCodec.KeyOf(context.Options);
        _packs = context.Program.Modules.ToDictionary(module => module, module =>
            new Pack($"functions\0{_prints.NameOf(module)}\0{options}", store));
    }

    public bool WasReused(Function function) => !_analysed.ContainsKey(function);

    /// <param name="summaryOf">Returns only once this method has returned for the function that it gives a summary of.</param>
    /// <param name="round">How often the function was in the order before.</param>
    public FunctionResult ResultOf(Function function, int round, Func<Function, Summary?> summaryOf)
    {
        Pack pack = _packs[function.Module];
        long name = Digest.Mix(_prints.NameOf(function), round);
        byte[]? entry = pack.Earlier.GetValueOrDefault(name);
        if (BinaryFormat.Decode(entry, input => ReuseResult(entry!, input, summaryOf)) is FunctionResult reused)
        {
            pack.Current[name] = entry!;
            return reused;
        }

        _analysed[function] = true;
        var inquiry = new Inquiry(_context, function, summaryOf);
        FunctionResult result = CheckPolicy.Analyse(inquiry.Context, function, inquiry.SummaryOf);
        TrySaving(() => pack.Renew(name, SaveResult(result, inquiry)));
        return result;
    }

    /// <param name="earlierSummaryOf">What <see cref="ResultOf"/> was given.</param>
    /// <param name="summaryOf">Gives every summary.</param>
    public List<CausedFinding> FindingsOf(
        Function function, FunctionResult result, Func<Function, Summary?> earlierSummaryOf, Func<Function, Summary?> summaryOf)
    {
        Pack pack = _packs[function.Module];
        long name = Digest.Mix(_prints.NameOf(function), -1);
        Saved? saved = _saved.GetValueOrDefault(result.Summary);
        byte[]? entry = saved?.Entry is null ? null : pack.Earlier.GetValueOrDefault(name);
        if (BinaryFormat.Decode(entry, input => ReuseFindings(saved!, input, summaryOf)) is List<CausedFinding> reused)
        {
            pack.Current[name] = entry!;
            return reused;
        }

        _analysed[function] = true;
        List<Function> inSight = saved?.InSight ?? [];
        if (result.Candidates is null)
        {
            var again = new Inquiry(_context, function, earlierSummaryOf);
            result = CheckPolicy.Analyse(again.Context, function, again.SummaryOf);
            inSight = InSightOf(again);
        }

        var inquiry = new Inquiry(_context, function, summaryOf);
        List<CausedFinding> findings = new Confirmer(inquiry.Context, function, inquiry.SummaryOf).Confirm(result.Candidates!);
        if (saved?.Entry is not null)
        {
            TrySaving(() => pack.Renew(name, Encode(saved, findings, inquiry, inSight)));
        }

        return findings;
    }

    /// <summary>Writes the entries of the modules in which something was analysed.</summary>
    public void Flush()
    {
        foreach (Pack pack in _packs.Values.Where(pack => pack.HasChanged))
        {
            List<KeyValuePair<long, byte[]>> entries = [.. pack.Current.OrderBy(entry => entry.Key)];
            _store.Write(pack.Key, BinaryFormat.Encode(output => output.WriteAll(entries, entry =>
            {
                output.Write(entry.Key);
                output.WriteBlob(entry.Value);
            })));
        }
    }

    private static void TrySaving(Action save)
    {
        try
        {
            save();
        }
        catch (NotSupportedException)
        {
            // What cannot be saved is analysed again in the next run.
        }
    }

    /// <summary>Null for a summary that could not be saved, as nothing tells whether it has changed.</summary>
    private long? Answer(Question question, Func<Function, Summary?> summaryOf) =>
        question is not { Topic: Topic.Summary, Symbol: Function callee } ? _prints.Answer(question)
        : summaryOf(callee) is not Summary summary ? 0
        : _saved.GetValueOrDefault(summary)?.SummaryHash;

    /// <summary>The functions whose instructions an analysis can have met.</summary>
    private List<Function> InSightOf(Inquiry inquiry) =>
    [
        .. inquiry.Questions.SelectMany(question => question switch
        {
            { Topic: Topic.Body, Symbol: Function executed } => [executed],
            { Topic: Topic.Summary, Symbol: Function callee } when inquiry.Unrecorded(callee) is Summary summary =>
                _saved.GetValueOrDefault(summary)?.Owners ?? [],
            _ => [],
        }).Distinct(),
    ];

    private void WriteAnswers(BinaryWriter output, List<Question> questions, Func<Function, Summary?> summaryOf) =>
        output.WriteAll(questions, question =>
        {
            output.Write((byte)question.Topic);
            output.Write(_prints.NameOf(question.Symbol));
            output.WriteNumber(question.Limit);
            output.Write(Answer(question, summaryOf) ?? throw new NotSupportedException("a callee's summary was not saved"));
        });

    /// <summary>The questions of an entry, or null if an answer has changed.</summary>
    private List<Question>? ReadAnswers(BinaryReader input, Func<Function, Summary?> summaryOf)
    {
        List<Question> questions = [];
        for (int left = input.ReadInt(); left > 0; left--)
        {
            var topic = (Topic)input.ReadByte();
            if (_prints.Find(input.ReadInt64()) is not Symbol symbol)
            {
                return null;
            }

            questions.Add(new Question(topic, symbol, input.ReadInt()));
            if (Answer(questions[^1], summaryOf) != input.ReadInt64())
            {
                return null;
            }
        }

        return questions;
    }

    private byte[] SaveResult(FunctionResult result, Inquiry inquiry)
    {
        List<Function> inSight = InSightOf(inquiry);
        List<Function> owners = [];
        byte[] summary = BinaryFormat.Encode(output =>
        {
            var references = new ReferenceWriter(output, _prints, inSight);
            new SummaryWriter(output, references).Write(result.Summary);
            owners = references.Owners;
        });

        // Callers can be reused even if the rest of this entry cannot be saved.
        var saved = new Saved(Digest.Of(summary), owners) { InSight = result.HasCandidates ? inSight : null };
        _saved[result.Summary] = saved;
        byte[] entry = BinaryFormat.Encode(output =>
        {
            WriteAnswers(output, inquiry.Questions, inquiry.Unrecorded);
            output.WriteBlob(summary);
            output.Write(result.HasCandidates);
            output.WriteNumber(result.BlocksReached);
            output.Write(result.WasCutShort);
        });
        _saved[result.Summary] = saved with { Entry = entry };
        return entry;
    }

    private FunctionResult? ReuseResult(byte[] entry, BinaryReader input, Func<Function, Summary?> summaryOf)
    {
        if (ReadAnswers(input, summaryOf) is null)
        {
            return null;
        }

        byte[] bytes = input.ReadBlob();
        List<Function> owners = [];
        Summary? summary = BinaryFormat.Decode(bytes, saved =>
        {
            var references = new ReferenceReader(saved, _prints);
            owners = references.Owners;
            return new SummaryReader(saved, references).Read();
        });
        if (summary is null)
        {
            return null;
        }

        var result = new FunctionResult(summary, input.ReadBoolean(), input.ReadInt(), input.ReadBoolean());
        _saved[summary] = new Saved(Digest.Of(bytes), owners) { Entry = entry };
        return result;
    }

    // The candidates follow from the answers in the summary's entry, so its hash stands for them.
    private byte[] Encode(Saved saved, List<CausedFinding> findings, Inquiry inquiry, List<Function> inSight)
    {
        // A summary only names its instructions, but a search runs them and a report quotes them.
        List<Function> quoted = [.. inSight.Union(InSightOf(inquiry))];
        var codec = new MovableFindingCodec(quoted.ConvertAll(_prints.BodyOf));
        return BinaryFormat.Encode(output =>
        {
            output.Write(Digest.Of(saved.Entry));
            WriteAnswers(output, [.. inquiry.Questions, .. quoted.Select(each => new Question(Topic.Wording, each))], inquiry.Unrecorded);
            output.WriteAll(findings, report =>
            {
                codec.Write(output, report.Finding);
                codec.Write(output, report.Cause);
                output.Write(report.IsFromCaller);
            });
        });
    }

    private List<CausedFinding>? ReuseFindings(Saved saved, BinaryReader input, Func<Function, Summary?> summaryOf)
    {
        if (input.ReadInt64() != Digest.Of(saved.Entry) || ReadAnswers(input, summaryOf) is not List<Question> questions)
        {
            return null;
        }

        IEnumerable<Function> quoted = questions.Where(question => question.Topic == Topic.Wording).Select(question => question.Symbol)
            .OfType<Function>();
        var codec = new MovableFindingCodec([.. quoted.Select(_prints.BodyOf)]);
        return [.. input.ReadAll(() => new CausedFinding(codec.ReadFinding(input), codec.ReadLocation(input), input.ReadBoolean()))];
    }

    /// <param name="Owners">The functions whose instructions and variables the summary mentions.</param>
    private sealed record Saved(long SummaryHash, List<Function> Owners)
    {
        public byte[]? Entry { get; init; }

        /// <summary>The functions that its candidates may mention, if it was analysed in this run and has any.</summary>
        public List<Function>? InSight { get; init; }
    }

    private sealed class Pack(string key, IByteStore store)
    {
        private readonly Lazy<Dictionary<long, byte[]>> _earlier = new(() => BinaryFormat.Decode(store.Read(key), Read) ?? []);

        public string Key => key;

        /// <summary>The entries of the last run that wrote any, by names made from their functions'.</summary>
        public Dictionary<long, byte[]> Earlier => _earlier.Value;

        /// <summary>The entries that this run has reused or made.</summary>
        public ConcurrentDictionary<long, byte[]> Current { get; } = new();

        public bool HasChanged { get; private set; }

        public void Renew(long name, byte[] entry) => (Current[name], HasChanged) = (entry, true);

        private static Dictionary<long, byte[]> Read(BinaryReader input) =>
            input.ReadAll(() => (Name: input.ReadInt64(), Entry: input.ReadBlob())).DistinctBy(each => each.Name).ToDictionary();
    }
}
