namespace Triab.Editor;

/// <summary>Does some work after a delay, unless it is disposed of first. Once that returns, the work is not running.</summary>
internal sealed class Deferral(TimeSpan delay) : IDisposable
{
    private Timer? _timer;

    public void Start(Action work) => _timer = new Timer(_ => work(), state: null, delay, Timeout.InfiniteTimeSpan);

    public void Dispose() => _timer?.DisposeAsync().AsTask().GetAwaiter().GetResult();
}
