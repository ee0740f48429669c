using System.Runtime.InteropServices;

namespace Triab.Cli;

/// <summary>Turns Ctrl-C and termination into cancellation, so that child processes end and temporary files go.</summary>
internal sealed class Interruption : IDisposable
{
    private const int Terminated = 143;
    private const int HungUp = 129;
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _registrations;
    private ExitStatus _status = ExitStatus.Interrupted;

    public Interruption() => _registrations =
    [
        Register(PosixSignal.SIGINT, ExitStatus.Interrupted),
        Register(PosixSignal.SIGTERM, (ExitStatus)Terminated),
        Register(PosixSignal.SIGHUP, (ExitStatus)HungUp),

        // Unless this is caught, passing the limit on a file's size ends the process with no word and no cleaning up.
        .. OperatingSystem.IsWindows() ? [] : new[] { PosixSignalRegistration.Create(FileTooLarge, context => context.Cancel = true) },
    ];

    public CancellationToken Token => _source.Token;

    /// <summary>Returns the status of an interrupted run, or null. Work that ignores cancellation is left behind.</summary>
    public ExitStatus? WaitFor(Thread work)
    {
        while (!work.Join(millisecondsTimeout: 100) && !_source.IsCancellationRequested)
        {
        }

        if (!_source.IsCancellationRequested)
        {
            return null;
        }

        work.Join(Grace);
        Messages.Line("triab: interrupted");
        return _status;
    }

    public void Dispose()
    {
        foreach (PosixSignalRegistration registration in _registrations)
        {
            registration.Dispose();
        }

        _source.Dispose();
    }

    private PosixSignalRegistration Register(PosixSignal signal, ExitStatus status) => PosixSignalRegistration.Create(signal, context =>
    {
        context.Cancel = true;
        _status = status;
        _source.Cancel();
    });
}
