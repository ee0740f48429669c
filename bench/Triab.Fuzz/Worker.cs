using System.Diagnostics;
using System.Text.Json;
using System.Text.RegularExpressions;
using Triab.Cli;

namespace Triab.Fuzz;

/// <summary>Mutates the corpus, and adds to it each input that reaches new code.</summary>
internal sealed partial class Worker(Session session, int seed)
{
    private const int StackBytes = 8 << 20;
    private const int Contenders = 8;

    // An input that is slow is no failure, but its descendants would use up the time.
    private static readonly TimeSpan Slow = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    // First, because instrumented code cannot run without its counters.
    private readonly Coverage _coverage = new();
    private readonly Target _target = Target.For(session);
    private readonly Random _random = new(seed);
    private readonly List<Sample> _corpus = [];
    private readonly Stopwatch _elapsed = Stopwatch.StartNew();
    private readonly Stopwatch _inCommands = new();
    private Tally _tally = new();
    private Attempt? _attempt;
    private Exception? _firstFault;
    private bool _wasStopped;

    private static TimeSpan Used => Environment.CpuUsage.TotalTime;

    public int Run(TimeSpan time)
    {
        AppDomain.CurrentDomain.FirstChanceException += (_, raised) =>
            _firstFault ??= raised.Exception is Ir.InputException or InvalidDataException or IOException or OperationCanceledException
                ? null
                : raised.Exception;
        new Thread(() => Environment.Exit(Console.OpenStandardInput().ReadByte())) { IsBackground = true }.Start();

        // The smallest stack that the product gives a reader.
        var fuzzing = new Thread(() => Fuzz(time), StackBytes) { IsBackground = true };
        fuzzing.Start();
        while (!fuzzing.Join(TimeSpan.FromSeconds(1)))
        {
            SaveTally();
            if (_attempt is { } attempt && Used - attempt.Start > Patience)
            {
                session.Record($"no answer in {Patience.TotalSeconds} s on {attempt.Input.Length} bytes", attempt.Step, attempt.Input);
                break;
            }
        }

        SaveTally();
        return 0;
    }

    private void SaveTally()
    {
        File.WriteAllText(session.PathOf("tally.new"), JsonSerializer.Serialize(
            _tally with { Edges = _coverage.Edges, Seconds = Used.TotalSeconds }));
        File.Move(session.PathOf("tally.new"), session.PathOf("tally"), overwrite: true);
    }

    private void Fuzz(TimeSpan time)
    {
        _corpus.AddRange(Directory.GetFiles(session.Corpus).Order().Select(file => new Sample(File.ReadAllBytes(file))));
        foreach (Sample sample in _corpus)
        {
            Passes(Coverage.Reading, sample.Input, () => _target.Read(sample.Input));
            _coverage.HasGrown(Coverage.Reading);
        }

        foreach (string file in Directory.GetFiles(session.Folder("earlier"), $"*.{session.Name}"))
        {
            byte[] input = File.ReadAllBytes(file);
            File.Delete(file);
            Try(input, isThorough: true);
        }

        var mutator = new Mutator(_random, () => AnySample().Input);
        while (Used < time)
        {
            // Each sample gets about the same time, however slow it is.
            Sample parent = Enumerable.Range(0, Contenders).Select(_ => AnySample()).MinBy(each => each.Spent)!;
            TimeSpan start = _elapsed.Elapsed;
            byte[] input = _target.Mutate(parent.Input, mutator);
            bool isWorthKeeping = Try(input, isThorough: false);
            parent.Spent += _elapsed.Elapsed - start;
            if (isWorthKeeping)
            {
                _corpus.Add(new Sample(input) { Spent = parent.Spent });
                session.Keep(input);
            }
        }
    }

    private Sample AnySample() => _corpus[_random.Next(_corpus.Count)];

    /// <summary>Whether the input reached new code, quickly and without failing.</summary>
    private bool Try(byte[] input, bool isThorough)
    {
        bool isAccepted = false;
        bool passes = Passes(Coverage.Reading, input, () => isAccepted = _target.Read(input));
        bool isNew = _coverage.HasGrown(Coverage.Reading);
        _tally = _tally with { Inputs = _tally.Inputs + 1, Accepted = _tally.Accepted + (isAccepted ? 1 : 0) };

        // The commands are far slower than the reader, and get two thirds of the time.
        if (isAccepted && (isThorough || isNew || _inCommands.Elapsed < _elapsed.Elapsed * 2 / 3))
        {
            string[][] commands = _target.Commands(session.Current, input, _random);
            _inCommands.Start();
            foreach (string[] command in isThorough || commands.Length == 0 ? commands : _random.GetItems(commands, 1))
            {
                passes &= Passes(string.Join(' ', command), input, () => RunTriab(command));
                isNew |= _coverage.HasGrown(command[0]);
                _tally = _tally with { Commands = _tally.Commands + 1 };
            }

            _inCommands.Stop();
        }

        return passes && isNew;
    }

    private bool Passes(string step, byte[] input, Action work)
    {
        using (var current = new FileStream(session.Current, FileMode.OpenOrCreate))
        {
            current.Write(input);
            current.SetLength(input.Length);
        }

        (_firstFault, _wasStopped, _attempt) = (null, false, new Attempt(step, input, Used));
        try
        {
            work();
            TimeSpan taken = Used - _attempt.Start;
            if (taken > Slow && !_wasStopped)
            {
                File.WriteAllBytes(Path.Combine(session.Folder("slow"), $"{step.Split(' ')[0]}-{taken.Seconds}s.{session.Name}"), input);
            }

            return taken <= Slow && !_wasStopped;
        }
        catch (Exception escaped)
        {
            // One that Triab caught and then admitted to is known by where it was first thrown.
            Exception fault = _firstFault ?? escaped;
            string? place = fault.StackTrace?.Split('\n').FirstOrDefault(line => line.Contains(" Triab.") && !line.Contains(".Fuzz."));
            string cause = $"{fault.GetType().Name} {place?.Trim() ?? Particulars().Replace(fault.Message, "_")}";
            session.Record(cause, $"{step}\n{escaped.Message}\n{fault}", input);
            return false;
        }
        finally
        {
            _attempt = null;
        }
    }

    private void RunTriab(string[] command)
    {
        File.WriteAllBytes(session.Transcript, []);

        // These explore paths until a large budget is spent, so they are asked to stop, and fail only if they do not.
        using var limit = new CancellationTokenSource(command[0] is "verify" or "odds" or "summarize" ? Slow : Timeout.InfiniteTimeSpan);
        var thread = new Thread(() => Application.RunGuarded(Subcommands.Create(), command, limit.Token), Application.StackBytes)
        {
            IsBackground = true,
        };
        thread.Start();
        thread.Join();
        _wasStopped = limit.IsCancellationRequested;
        if (Admission().Match(File.ReadAllText(session.Transcript)) is { Success: true } admission)
        {
            throw new InvalidOperationException(admission.Value);
        }
    }

    [GeneratedRegex("(internal fault|fault in Triab|bug in Triab|error: out of memory).*")]
    private static partial Regex Admission();

    [GeneratedRegex(@"(?<=fault in )[^:]*|\S*\d\S*")]
    private static partial Regex Particulars();

    private sealed record Attempt(string Step, byte[] Input, TimeSpan Start);

    private sealed class Sample(byte[] input)
    {
        public byte[] Input => input;

        public TimeSpan Spent { get; set; }
    }
}
