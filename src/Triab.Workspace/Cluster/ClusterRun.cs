using System.Diagnostics;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>
/// Has Slurm fill the cache: one array of jobs compiles, and one for each wave analyses. The jobs only save work for the run that
/// follows, which does whatever is missing. So losing any of them costs time alone.
/// </summary>
/// <param name="commandOf">Gives the program and arguments of a step's jobs, with the word <see cref="Shard"/> among them.</param>
public sealed class ClusterRun(
    CacheDirectory cache, int files, Func<ClusterStep, IEnumerable<string>> commandOf, CancellationToken cancellation)
{
    /// <summary>Stands for a job's own <c>K/N</c>. No argument can hold it.</summary>
    public const string Shard = "\0";

    private const int FilesPerJob = 25;
    private const int MostJobs = 100;

    // More waves mean less work done twice, and more times that each job links the program.
    private const int FilesPerWave = 800;
    private const int MostWaves = 4;

    private const int BadInput = 2;
    private const int NoCache = 78;
    private const int NoProgram = 79;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan Abandoned = TimeSpan.FromDays(30);

    private readonly Slurm _slurm = new();
    private readonly ClusterStep _compiling = new($"{Guid.NewGuid():N}", Wave: 0, Math.Clamp(files / FilesPerWave, 1, MostWaves));
    private readonly List<string> _arrays = [];

    /// <summary>The jobs in each array. Null chooses by the number of files.</summary>
    public int? Jobs { get; init; }

    public IReadOnlyList<string> SbatchOptions { get; init; } = [];

    /// <summary>Gets a line for the user when the jobs are submitted, and for each that is lost.</summary>
    public Action<string>? Tell { get; init; }

    private int Parts => Math.Clamp(Jobs ?? Math.Min(MostJobs, (files + FilesPerJob - 1) / FilesPerJob), 1, Math.Max(1, files));

    private string Folder => _compiling.FolderIn(cache);

    /// <summary>Returns when all the jobs have ended. If it throws, they are cancelled.</summary>
    /// <param name="progress">Gets the jobs that have ended, and their total.</param>
    public void Fill(CheckRun run, Action<int, int>? progress)
    {
        CreateFolder();
        try
        {
            for (ClusterStep step = _compiling; step.Wave <= step.Waves; step = step with { Wave = step.Wave + 1 })
            {
                cancellation.ThrowIfCancellationRequested();
                string name = step.Wave == 0 ? "triab-compile" : "triab-analyse";
                _arrays.Add(_slurm.Submit(ScriptOf(step), name, Parts, _arrays.LastOrDefault(), SbatchOptions));
            }

            Tell?.Invoke($"submitted {_arrays.Count * Parts} jobs to Slurm, as the arrays {string.Join(", ", _arrays)}.");
            Wait(progress);
            _compiling.AdoptOutcomes(run, cache, Parts);
        }
        catch when (_arrays.Count > 0)
        {
            _slurm.Cancel(_arrays);
            throw;
        }
        finally
        {
            Remove(new DirectoryInfo(Folder));
        }
    }

    private static string Quoted(string word) => $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    private static void Remove(DirectoryInfo folder)
    {
        try
        {
            folder.Delete(recursive: true);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // A job is still writing there. A later run removes it.
        }
    }

    private void CreateFolder()
    {
        try
        {
            DirectoryInfo own = Directory.CreateDirectory(Folder);
            IEnumerable<DirectoryInfo> others = own.Parent!.GetDirectories().Where(other => Guid.TryParseExact(other.Name, "N", out _));
            others.Where(other => DateTime.UtcNow - other.LastWriteTimeUtc > Abandoned).ToList().ForEach(Remove);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot write to the cache in {cache.Path}: {AtomicFile.ReasonOf(fault)}. "
                + "With --cache-dir, name a directory that you and the nodes can write to.");
        }
    }

    private string ScriptOf(ClusterStep step)
    {
        List<string> words = [.. commandOf(step).Select(word => word == Shard ? $"\"$SLURM_ARRAY_TASK_ID/{Parts}\"" : Quoted(word))];
        return $$"""
            #!/bin/sh
            test -w {{Quoted(Folder)}} || exit {{NoCache}}
            cd {{Quoted(Environment.CurrentDirectory)}} && test -x {{words[0]}} || exit {{NoProgram}}
            export TRIAB_CACHE={{Quoted(cache.Path)}} DOTNET_PROCESSOR_COUNT="${SLURM_CPUS_ON_NODE:-1}"
            exec {{string.Join(' ', words)}} >{{Quoted(Folder)}}/"$SLURM_ARRAY_JOB_ID-$SLURM_ARRAY_TASK_ID.log" 2>&1

            """;
    }

    private void Wait(Action<int, int>? progress)
    {
        HashSet<(string, string)> reviewed = [];
        (long start, long answered) = (Stopwatch.GetTimestamp(), Stopwatch.GetTimestamp());
        for (int left = _arrays.Count * Parts; left > 0;)
        {
            progress?.Invoke((_arrays.Count * Parts) - left, _arrays.Count * Parts);

            // A long run asks less often, as a controller serves many users.
            cancellation.WaitHandle.WaitOne((int)Math.Clamp(Stopwatch.GetElapsedTime(start).TotalMilliseconds / 20, 300, 10_000));
            cancellation.ThrowIfCancellationRequested();
            if (_slurm.List(_arrays) is List<SlurmTask> tasks)
            {
                tasks.FindAll(task => task.HasEnded && reviewed.Add((task.Array, task.Index))).ForEach(Review);
                (left, answered) = (tasks.Count(task => !task.HasEnded), Stopwatch.GetTimestamp());
            }
            else if (Stopwatch.GetElapsedTime(answered) > Patience)
            {
                throw new InputException($"Slurm's squeue has not answered for {Patience.TotalMinutes} minutes. "
                    + "Run the command again when it does: what the jobs have done is in the cache.");
            }
        }
    }

    /// <summary>A fault that every job would meet ends the run, or all the work would fall to this machine.</summary>
    private void Review(SlurmTask task)
    {
        string log = Path.Combine(Folder, $"{task.Array}-{task.Index}.log");
        string? problem = task.State != "FAILED" ? null : task.Status switch
        {
            NoCache => $"{task} cannot see the cache in {cache.Path}, or cannot write there. "
                + "With --cache-dir, name a directory that all the nodes share.",
            NoProgram => $"{task} cannot see {Environment.CurrentDirectory} or {commandOf(_compiling).First()}. "
                + "The sources and Triab must have the same paths on all the nodes.",
            BadInput => $"{task} failed:\n{(File.Exists(log) ? UserFile.ReadText(log).TrimEnd() : "it left no log")}",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InputException(problem);
        }

        if (task.State != "COMPLETED")
        {
            Tell?.Invoke($"{task} ended as {task.State}. The steps after it do what it has left.");
        }
    }
}
