using System.Diagnostics;
using System.Text.Json;

namespace Triab.Fuzz;

/// <summary>Runs workers on an instrumented copy of Triab, and starts another whenever an input kills one.</summary>
internal sealed class Supervisor(Session session)
{
    private const int ShownCrashLines = 40;

    public int Run(TimeSpan time, int seed, string[] sampleDirectories)
    {
        // The inputs that failed before are tried first, and come back only if they still fail.
        string earlier = session.Folder("earlier");
        foreach (string file in Directory.GetFiles(session.Failures))
        {
            File.Move(file, Path.Combine(earlier, Path.GetFileName(file)), overwrite: true);
        }

        IEnumerable<string> samples = sampleDirectories.SelectMany(directory =>
            Directory.EnumerateFiles(directory, $"*.{session.Name}", SearchOption.AllDirectories));
        var target = Target.For(session);
        if (target is CacheTarget)
        {
            // Entries mean nothing to another build.
            Directory.Delete(session.Corpus, recursive: true);
        }

        bool isFirstRun = !Directory.EnumerateFiles(session.Corpus).Any();
        foreach (byte[] input in (isFirstRun ? target.Samples() : []).Concat(samples.Select(File.ReadAllBytes)))
        {
            session.Keep(input);
        }

        string program = Instrument();
        var total = new Tally();
        while (total.Seconds < time.TotalSeconds && RunWorker(program, time.TotalSeconds - total.Seconds, seed++) is { } done)
        {
            total = new Tally(
                total.Inputs + done.Inputs, total.Accepted + done.Accepted, total.Commands + done.Commands,
                Math.Max(total.Edges, done.Edges), total.Seconds + done.Seconds);
        }

        string[] failures = Directory.GetFiles(session.Failures, "*.txt");
        foreach (string failure in failures.Order(StringComparer.Ordinal))
        {
            Console.WriteLine($"{Path.ChangeExtension(failure, session.Name)}: {File.ReadLines(failure).First()}");
        }

        Console.WriteLine($"{session.Name}: {total.Seconds:F0} s, {total.Inputs} inputs, {total.Accepted} accepted, "
            + $"{total.Commands} commands, {total.Edges} edges, {failures.Length} failures");
        return failures.Length == 0 && total.Seconds >= time.TotalSeconds ? 0 : 1;
    }

    private string Instrument()
    {
        string copy = session.Folder("program");
        foreach (string file in Directory.GetFiles(AppContext.BaseDirectory))
        {
            string target = Path.Combine(copy, Path.GetFileName(file));
            File.Copy(file, target, overwrite: true);
            if (Path.GetFileName(file).Split('.') is ["Triab", _, "dll"])
            {
                SharpFuzz.Fuzzer.Instrument(target, _ => true, SharpFuzz.Options.Value);
            }
        }

        return Path.Combine(copy, "triab-fuzz");
    }

    /// <summary>Null if the worker did not get as far as an input.</summary>
    private Tally? RunWorker(string program, double seconds, int seed)
    {
        string tally = session.PathOf("tally");
        File.Delete(tally);
        var start = new ProcessStartInfo("sh",
        [
            "-c", """exec "$@" >>"$0" 2>&1""", session.Transcript,
            program, session.Name, "--worker", "--work", session.Work, "--seconds", $"{Math.Ceiling(seconds)}", "--seed", $"{seed}",
        ])
        {
            // The worker ends when this pipe closes.
            RedirectStandardInput = true,
        };
        start.Environment["DOTNET_GCHeapHardLimit"] = $"{2L << 30:x}";
        using Process worker = Process.Start(start)!;
        worker.WaitForExit();
        string lastWords = string.Join('\n', File.ReadLines(session.Transcript).Take(ShownCrashLines));
        if (!File.Exists(tally))
        {
            Console.Error.WriteLine($"triab-fuzz: error: the worker did not start:\n{lastWords}");
            return null;
        }

        if (worker.ExitCode != 0)
        {
            byte[] input = File.ReadAllBytes(session.Current);
            session.Record($"the process ended with status {worker.ExitCode} on {input.Length} bytes", lastWords, input);
        }

        return JsonSerializer.Deserialize<Tally>(File.ReadAllText(tally));
    }
}
