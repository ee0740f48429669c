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
/// the answer, and is reused only if all the answers are the same now. Telling that reads no body and no summary.
/// A function has one entry for each round of its summary, and another for its findings if it has candidates.
/// </summary>
internal sealed class FunctionCache
{
    // What the objects take, as measured.
    private const int BytesPerSummaryByte = 8;
    private const int BytesPerCandidate = 50_000;

    private readonly CheckContext _context;
    private readonly Residency _residency;
    private readonly bool _saves;
    private readonly Fingerprints _prints;
    private readonly Dictionary<Module, EntryPack> _packs;
    private readonly ConcurrentDictionary<Function, bool> _analysed = new();
    private readonly ConcurrentQueue<SavedResult> _live = [];

    /// <param name="store">Null for a run with no cache.</param>
    public FunctionCache(CheckContext context, IByteStore? store, Residency residency)
    {
        (_context, _residency, _saves) = (context, residency, store is not null || residency.MayDrop);
        _prints = new Fingerprints(context, residency.Checkout);
        string options = ResultCodec.KeyOf(context.Options);
        _packs = context.Program.Modules.ToDictionary(module => module, module =>
            new EntryPack($"functions\0{_prints.NameOf(module)}\0{options}", store));
    }

    public bool WasReused(Function function) => !_analysed.ContainsKey(function);

    /// <param name="round">How often the function was in the order before.</param>
    /// <param name="resultOf">Gives what <see cref="SavedResult.Earlier"/> does. It is not used after this returns.</param>
    public void Fill(SavedResult saved, int round, Func<Function, SavedResult?> resultOf)
    {
        EntryPack pack = _packs[saved.Function.Module];
        long name = Digest.Mix(_prints.NameOf(saved.Function), round);
        byte[]? entry = pack.Find(name);
        if (BinaryFormat.Decode(entry, input => Reuse(saved, entry!, input, resultOf)) is not null)
        {
            pack.Keep(name);
            return;
        }

        _analysed[saved.Function] = true;
        Inquiry inquiry = Ask(saved.Function, resultOf);
        (LiveResult live, byte[]? summary) = Analyse(saved.Function, inquiry);
        FunctionResult result = live.Result;
        (saved.HasCandidates, saved.BlocksReached, saved.WasCutShort) = (result.HasCandidates, result.BlocksReached, result.WasCutShort);
        (saved.Summary, saved.SummaryHash) = (summary, summary is null ? null : Digest.Of(summary));
        Keep(saved, live);

        // Callers can be reused even if the rest of this entry cannot be saved.
        if (summary is not null && TryEncoding(output => WriteResult(output, saved, inquiry, resultOf)) is byte[] made)
        {
            (saved.Summary, saved.EntryHash) = (made.AsMemory(^summary.Length), Digest.Of(made));
            pack.Renew(name, made);
        }
    }

    /// <param name="resultOf">Gives every function's last result.</param>
    public List<CausedFinding> FindingsOf(SavedResult saved, Func<Function, SavedResult?> resultOf)
    {
        Function function = saved.Function;
        EntryPack pack = _packs[function.Module];
        long name = Digest.Mix(_prints.NameOf(function), -1);
        if (BinaryFormat.Decode(pack.Find(name), input => ReuseFindings(saved, input, resultOf)) is List<CausedFinding> reused)
        {
            pack.Keep(name);
            return reused;
        }

        _analysed[function] = true;
        LiveResult live = saved.Live is { Result.Candidates: not null } kept ? kept : Analyse(function, Ask(function, saved.Earlier)).Live;
        Inquiry inquiry = Ask(function, resultOf);
        List<CausedFinding> findings = new Confirmer(inquiry.Context, function, inquiry.SummaryOf).Confirm(live.Result.Candidates!);
        if (saved.EntryHash is not null
            && TryEncoding(output => WriteFindings(output, saved, findings, live, inquiry, resultOf)) is { } made)
        {
            pack.Renew(name, made);
        }

        return findings;
    }

    public Summary SummaryOf(SavedResult saved) => (saved.Live ?? Revive(saved)).Result.Summary;

    /// <summary>Lets go of all that points into a body.</summary>
    public void DropSummaries()
    {
        while (_live.TryDequeue(out SavedResult? saved))
        {
            saved.Drop();
        }

        _prints.ForgetBodies();
    }

    /// <summary>Writes the entries of those of the modules in which something was analysed.</summary>
    /// <inheritdoc cref="EntryPack.Flush" path="/param"/>
    public void Flush(IEnumerable<Module> modules, bool isPartial) => Parallel.ForEach(
        modules, new ParallelOptions { MaxDegreeOfParallelism = _context.Options.Threads }, module => _packs[module].Flush(isPartial));

    /// <summary>Null for what has no saved form. That is analysed again in the next run.</summary>
    private static byte[]? TryEncoding(Action<BinaryWriter> write)
    {
        try
        {
            return BinaryFormat.Encode(write);
        }
        catch (NotSupportedException)
        {
            return null;
        }
    }

    private Inquiry Ask(Function function, Func<Function, SavedResult?> resultOf) =>
        new(_context, function, callee => resultOf(callee) is SavedResult saved ? saved.Live ?? Revive(saved) : null, _saves);

    private (LiveResult Live, byte[]? Summary) Analyse(Function function, Inquiry inquiry)
    {
        FunctionResult result = CheckPolicy.Analyse(inquiry.Context, function, inquiry.SummaryOf);
        List<Function> inSight = _saves ? inquiry.InSight() : [];
        List<Function> owners = inSight;
        byte[]? summary = !_saves ? null : TryEncoding(output =>
        {
            var references = new ReferenceWriter(output, _prints, inSight);
            new SummaryWriter(output, references).Write(result.Summary);
            owners = references.Owners;
        });
        return (new LiveResult(result, owners, result.HasCandidates ? inSight : []), summary);
    }

    /// <summary>This loads the bodies that the summary points into. One with no saved form is made again, alike.</summary>
    private LiveResult Revive(SavedResult saved)
    {
        LiveResult? read = BinaryFormat.Decode(saved.Summary.IsEmpty ? null : saved.Summary.ToArray(), input =>
        {
            var references = new ReferenceReader(input, _prints);
            Summary summary = new SummaryReader(input, references).Read();
            var result = new FunctionResult(summary, saved.HasCandidates, saved.BlocksReached, saved.WasCutShort);
            return new LiveResult(result, references.Owners, InSight: []);
        });
        return Keep(saved, read ?? Analyse(saved.Function, Ask(saved.Function, saved.Earlier)).Live);
    }

    private LiveResult Keep(SavedResult saved, LiveResult live)
    {
        _live.Enqueue(saved);
        _residency.Count((long)BytesPerSummaryByte * saved.Summary.Length);
        _residency.Count((long)BytesPerCandidate * (live.Result.Candidates?.Count ?? 0));
        return saved.Keep(live);
    }

    private long? Answer(Question question, Func<Function, SavedResult?> resultOf) =>
        question is not { Topic: Topic.Summary, Symbol: Function callee } ? _prints.Answer(question)
        : resultOf(callee) is SavedResult saved ? saved.SummaryHash
        : 0;

    private void WriteAnswers(BinaryWriter output, List<Question> questions, Func<Function, SavedResult?> resultOf) =>
        output.WriteAll(questions, question =>
        {
            output.Write((byte)question.Topic);
            output.Write(_prints.NameOf(question.Symbol));
            output.WriteNumber(question.Limit);
            output.Write(Answer(question, resultOf) ?? throw new NotSupportedException("a callee's summary was not saved"));
        });

    /// <summary>The questions of an entry, or null if an answer has changed.</summary>
    private List<Question>? ReadAnswers(BinaryReader input, Func<Function, SavedResult?> resultOf)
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
            if (Answer(questions[^1], resultOf) != input.ReadInt64())
            {
                return null;
            }
        }

        return questions;
    }

    private void WriteResult(BinaryWriter output, SavedResult saved, Inquiry inquiry, Func<Function, SavedResult?> resultOf)
    {
        WriteAnswers(output, inquiry.Questions, resultOf);
        output.Write(saved.HasCandidates);
        output.WriteNumber(saved.BlocksReached);
        output.Write(saved.WasCutShort);
        output.Write(saved.Summary.Span);
    }

    private SavedResult? Reuse(SavedResult saved, byte[] entry, BinaryReader input, Func<Function, SavedResult?> resultOf)
    {
        if (ReadAnswers(input, resultOf) is null)
        {
            return null;
        }

        (saved.HasCandidates, saved.BlocksReached, saved.WasCutShort) = (input.ReadBoolean(), input.ReadInt(), input.ReadBoolean());
        saved.Summary = entry.AsMemory((int)input.BaseStream.Position);
        (saved.SummaryHash, saved.EntryHash) = (Digest.Of(saved.Summary.Span), Digest.Of(entry));
        return saved;
    }

    // The candidates follow from the answers in the summary's entry, so its hash stands for them.
    private void WriteFindings(
        BinaryWriter output, SavedResult saved, List<CausedFinding> findings, LiveResult live, Inquiry inquiry,
        Func<Function, SavedResult?> resultOf)
    {
        // A summary only names its instructions, but a search runs them and a report quotes them.
        List<Function> quoted = [.. live.InSight.Union(inquiry.InSight())];
        var codec = new MovableFindingCodec(quoted, _prints, _residency.Checkout);
        output.Write(saved.EntryHash!.Value);
        WriteAnswers(output, [.. inquiry.Questions, .. quoted.Select(each => new Question(Topic.Wording, each))], resultOf);
        output.WriteAll(findings, report =>
        {
            codec.Write(output, report.Finding);
            codec.Write(output, report.Cause);
            output.Write(report.IsFromCaller);
        });
    }

    private List<CausedFinding>? ReuseFindings(SavedResult saved, BinaryReader input, Func<Function, SavedResult?> resultOf)
    {
        if (input.ReadInt64() != saved.EntryHash || ReadAnswers(input, resultOf) is not List<Question> questions)
        {
            return null;
        }

        IEnumerable<Function> quoted = questions.Where(question => question.Topic == Topic.Wording).Select(question => question.Symbol)
            .OfType<Function>();
        var codec = new MovableFindingCodec([.. quoted], _prints, _residency.Checkout);
        return [.. input.ReadAll(() => new CausedFinding(codec.ReadFinding(input), codec.ReadLocation(input), input.ReadBoolean()))];
    }
}
