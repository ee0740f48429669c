using System.ComponentModel;
using System.Diagnostics;
using Triab.Ir;

namespace Triab.Workspace;

public enum ProcessEnd : byte
{
    Exited,
    TimedOut,
    TooMuchOutput,
}

/// <param name="Status">128 plus the signal's number, if a signal ended it.</param>
public sealed record ProcessResult(ProcessEnd End, int Status, ReadOnlyMemory<byte> Output, string Errors)
{
    public bool Succeeded => End == ProcessEnd.Exited && Status == 0;
}

/// <summary>Runs a program with no shell. It and its children end on cancellation and at the time limit.</summary>
public static class ChildProcess
{
    private const int MaxErrorBytes = 1 << 16;

    public static ProcessResult Run(
        string program, IEnumerable<string> arguments, string? directory, TimeSpan limit, CancellationToken cancellation) =>
        Run(program, arguments, directory, limit, input: null, cancellation);

    /// <param name="variables">Added to the environment.</param>
    public static ProcessResult Run(
        string program,
        IEnumerable<string> arguments,
        string? directory,
        TimeSpan limit,
        byte[]? input,
        CancellationToken cancellation,
        Dictionary<string, string>? variables = null)
    {
        cancellation.ThrowIfCancellationRequested();
        using Process process = Start(program, arguments, directory, variables ?? []);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using CancellationTokenRegistration registration = stop.Token.Register(() => Kill(process));
        stop.CancelAfter(limit);

        // A thread of its own: the pool's may all be waiting here.
        Task<string> errors = Task.Factory.StartNew(
            () =>
            {
                Feed(process.StandardInput.BaseStream, input);
                return ReadStart(process.StandardError.BaseStream);
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        ReadOnlyMemory<byte>? output = UserFile.ReadToEnd(process.StandardOutput.BaseStream);
        if (output is null)
        {
            Kill(process);
        }

        process.WaitForExit();
        string errorText = errors.GetAwaiter().GetResult();
        cancellation.ThrowIfCancellationRequested();
        ProcessEnd end = output is null ? ProcessEnd.TooMuchOutput : stop.IsCancellationRequested ? ProcessEnd.TimedOut : ProcessEnd.Exited;
        return new ProcessResult(end, process.ExitCode, output ?? default, errorText);
    }

    /// <summary>The file that a name or a path stands for, or null. A bare name is looked for on PATH only.</summary>
    public static string? Find(string program)
    {
        if (program.Contains('/') || program.Contains(Path.DirectorySeparatorChar))
        {
            return File.Exists(program) ? Path.GetFullPath(program) : null;
        }

        string name = OperatingSystem.IsWindows() && !Path.HasExtension(program) ? program + ".exe" : program;
        return SearchPath().Select(directory => Path.Combine(directory, name)).FirstOrDefault(File.Exists);
    }

    /// <summary>Relative entries are left out: they would find programs in the code being analysed.</summary>
    internal static IEnumerable<string> SearchPath() =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Where(Path.IsPathRooted).Where(Directory.Exists);

    private static Process Start(string program, IEnumerable<string> arguments, string? directory, Dictionary<string, string> variables)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Directory.Exists(directory) ? directory : "",
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string value) in variables)
        {
            start.Environment[name] = value;
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception fault)
        {
            throw new InputException(
                $"cannot run {program}: {new Win32Exception(fault.NativeErrorCode).Message}. Check that it is a program.");
        }
    }

    private static void Feed(Stream stream, byte[]? input)
    {
        try
        {
            using (stream)
            {
                stream.Write(input);
            }
        }
        catch (IOException)
        {
            // It has ended without reading it all.
        }
    }

    private static string ReadStart(Stream stream)
    {
        byte[] start = new byte[MaxErrorBytes];
        int length = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        stream.CopyTo(Stream.Null);
        return UserFile.Decode(start.AsSpan(0, length));
    }

    private static void Kill(Process process)
    {
        try
        {
            process.Kill(entireProcessTree: true);
        }
        catch (Exception fault) when (fault is InvalidOperationException or Win32Exception or AggregateException)
        {
            // It has ended by itself.
        }
    }
}
