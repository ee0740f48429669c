using System.Collections.Concurrent;
using Triab.Checking;
using Triab.Checking.Summaries;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Caching;

/// <summary>
/// Reuses the results of functions. An entry holds every question that the analysis asked about the program, with a hash of
/// the answer, and is reused only if all the answers are the same now. A module's entries are stored together.
/// </summary>
internal sealed class FunctionCache
{
    private readonly CheckContext _context;
    private readonly IByteStore _store;
    private readonly Fingerprints _prints;
    private readonly Dictionary<Module, Pack> _packs;
    private readonly ConcurrentDictionary<Function, Saved> _saved = new();

    public FunctionCache(CheckContext context, IByteStore store)
    {
        (_context, _store) = (context, store);
        _prints = new Fingerprints(context.Program, context.Hooks, context.Owning);
        string options = ResultCodec.KeyOf(context.Options);
        _packs = context.Program.Modules.ToDictionary(module => module, module =>
            new Pack($"functions\0{_prints.NameOf(module)}\0{options}", store));
    }

    public bool WasReused(Function function) => _saved.GetValueOrDefault(function) is { WasReused: true };

    /// <param name="summaryOf">Returns only once this method has returned for the function that it gives a summary of.</param>
    public FunctionResult ResultOf(Function function, Func<Function, Summary?> summaryOf)
    {
        byte[]? entry = _packs[function.Module].Earlier.GetValueOrDefault(_prints.NameOf(function));
        if (BinaryFormat.Decode(entry, input => Reuse(function, entry!, input, summaryOf)) is FunctionResult reused)
        {
            return reused;
        }

        List<Question> questions = [];
        HashSet<Question> asked = [];
        void Record(Question question)
        {
            if (asked.Add(question))
            {
                questions.Add(question);
            }
        }

        Record(new Question(Topic.Body, function));
        FunctionResult result = new CheckPolicy(_context with { Program = _context.Program.Observed(Record) }, function, callee =>
        {
            Record(new Question(Topic.Summary, callee));
            return summaryOf(callee);
        }).Analyse();
        try
        {
            Save(function, result, questions, summaryOf);
        }
        catch (NotSupportedException)
        {
            // What cannot be saved is analysed again in the next run.
        }

        return result;
    }

    /// <summary>Writes the entries of the modules in which something was analysed.</summary>
    public void Flush()
    {
        foreach ((Module module, Pack pack) in _packs)
        {
            List<Function> functions = module.Functions.FindAll(function => _saved.GetValueOrDefault(function)?.Entry is not null);
            if (!functions.TrueForAll(WasReused))
            {
                _store.Write(pack.Key, BinaryFormat.Encode(output => output.WriteAll(functions, function =>
                {
                    output.Write(_prints.NameOf(function));
                    output.WriteBlob(_saved[function].Entry);
                })));
            }
        }
    }

    /// <summary>Null for a summary that could not be saved, as nothing tells whether it has changed.</summary>
    private long? Answer(Question question, Func<Function, Summary?> summaryOf) =>
        question is not { Topic: Topic.Summary, Symbol: Function callee } ? _prints.Answer(question)
        : summaryOf(callee) is null ? 0
        : _saved.GetValueOrDefault(callee)?.SummaryHash;

    private void Save(Function function, FunctionResult result, List<Question> questions, Func<Function, Summary?> summaryOf)
    {
        List<Function> inSight = [.. questions.SelectMany(question => question switch
        {
            { Topic: Topic.Body, Symbol: Function executed } => [executed],
            { Topic: Topic.Summary, Symbol: Function callee } when summaryOf(callee) is not null =>
                _saved.GetValueOrDefault(callee)?.Owners ?? [],
            _ => [],
        }).Distinct()];

        List<Function> owners = [];
        byte[] summary = BinaryFormat.Encode(output =>
        {
            var references = new ReferenceWriter(output, _prints, inSight);
            new SummaryWriter(output, references).Write(result.Summary);
            owners = references.Owners;
        });

        // Callers can be reused even if the rest of this entry cannot be saved.
        Saved saved = _saved[function] = new Saved(Digest.Of(summary), owners, Entry: null, WasReused: false);

        // A summary only names its instructions, but a report quotes them.
        List<Function> quoted = result.Reports.Count > 0 ? inSight : [];
        questions.AddRange(quoted.Select(each => new Question(Topic.Wording, each)));
        var findings = new MovableFindingCodec(quoted.ConvertAll(_prints.BodyOf));
        byte[] entry = BinaryFormat.Encode(output =>
        {
            output.WriteAll(questions, question =>
            {
                output.Write((byte)question.Topic);
                output.Write(_prints.NameOf(question.Symbol));
                output.WriteNumber(question.Limit);
                output.Write(Answer(question, summaryOf) ?? throw new NotSupportedException("a callee's summary was not saved"));
            });
            output.WriteBlob(summary);
            output.WriteAll(result.Reports, report =>
            {
                findings.Write(output, report.Finding);
                findings.Write(output, report.Cause);
                output.Write(report.IsFromCaller);
            });
            output.WriteNumber(result.BlocksReached);
            output.Write(result.WasCutShort);
        });
        _saved[function] = saved with { Entry = entry };
    }

    private FunctionResult? Reuse(Function function, byte[] entry, BinaryReader input, Func<Function, Summary?> summaryOf)
    {
        List<BodyPrint> quoted = [];
        for (int left = input.ReadInt(); left > 0; left--)
        {
            var topic = (Topic)input.ReadByte();
            Symbol? symbol = _prints.Find(input.ReadInt64());
            if (symbol is null || Answer(new Question(topic, symbol, input.ReadInt()), summaryOf) != input.ReadInt64())
            {
                return null;
            }

            if (topic == Topic.Wording && symbol is Function worded)
            {
                quoted.Add(_prints.BodyOf(worded));
            }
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

        var findings = new MovableFindingCodec(quoted);
        CausedFinding[] reports = input.ReadAll(() => new CausedFinding(findings.ReadFinding(input), findings.ReadLocation(input), input.ReadBoolean()));
        var result = new FunctionResult(summary, reports, input.ReadInt(), input.ReadBoolean());
        _saved[function] = new Saved(Digest.Of(bytes), owners, entry, WasReused: true);
        return result;
    }

    /// <param name="Owners">The functions whose instructions and variables the summary mentions.</param>
    private sealed record Saved(long SummaryHash, List<Function> Owners, byte[]? Entry, bool WasReused);

    private sealed class Pack(string key, IByteStore store)
    {
        private readonly Lazy<Dictionary<long, byte[]>> _earlier = new(() => BinaryFormat.Decode(store.Read(key), Read) ?? []);

        public string Key => key;

        /// <summary>The entries of the last run that wrote any, by the names of their functions.</summary>
        public Dictionary<long, byte[]> Earlier => _earlier.Value;

        private static Dictionary<long, byte[]> Read(BinaryReader input) =>
            input.ReadAll(() => (Name: input.ReadInt64(), Entry: input.ReadBlob())).DistinctBy(each => each.Name).ToDictionary();
    }
}
