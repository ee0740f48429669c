using System.Collections.Immutable;
using Triab.Checking.Summaries;
using Triab.Ir;

namespace Triab.Editor;

/// <summary>
/// Holds the open documents, and checks the project whenever they change. The protocol's threads tell it of changes, and one thread
/// does all the work, always on the newest text.
/// </summary>
internal sealed class Session(ServerOptions options, Client client)
{
    private static readonly TimeSpan QuietWork = TimeSpan.FromSeconds(1);

    /// <summary>An early answer lacks what callers add, and would flicker. It is given only if the rest takes longer.</summary>
    private static readonly TimeSpan QuickCheck = TimeSpan.FromMilliseconds(100);

    private readonly object _gate = new();
    private readonly ProjectChecker _checker = new(options);
    private readonly Publisher _publisher = new(client);
    private readonly Queue<Action<CancellationToken>> _questions = [];
    private ImmutableDictionary<string, Document> _documents = ImmutableDictionary<string, Document>.Empty;
    private CancellationTokenSource? _running;
    private bool _isDue;
    private bool _hasDiskChanged;
    private bool _isIndexed;
    private string? _lastError;

    public Document? Find(string uri) => Document.PathOf(uri) is string path ? _documents.GetValueOrDefault(path) : null;

    public void Put(Document document)
    {
        lock (_gate)
        {
            bool isNew = !_documents.ContainsKey(document.Path);
            _documents = _documents.SetItem(document.Path, document);
            Recheck(hasDiskChanged: isNew);
        }
    }

    public void Close(string path)
    {
        lock (_gate)
        {
            _documents = _documents.Remove(path);
            Recheck(hasDiskChanged: true);
        }
    }

    /// <summary>Cancels the check that is running, unless that is the first, most of whose work no edit undoes.</summary>
    public void Recheck(bool hasDiskChanged)
    {
        lock (_gate)
        {
            (_isDue, _hasDiskChanged) = (true, _hasDiskChanged || hasDiskChanged);
            if (_isIndexed)
            {
                _running?.Cancel();
            }

            Monitor.Pulse(_gate);
        }
    }

    /// <summary>Answers once the edits before it are checked. While the project is being indexed, nothing is known.</summary>
    public Task<List<Contract>> ContractsOf(string name, string path)
    {
        var answer = new TaskCompletionSource<List<Contract>>(TaskCreationOptions.RunContinuationsAsynchronously);
        void Answer(CancellationToken cancellation)
        {
            Guarded(() => answer.SetResult(_checker.ContractsOf(name, path, cancellation)), cancellation);
            answer.TrySetResult([]);
        }

        lock (_gate)
        {
            _questions.Enqueue(Answer);
            Monitor.Pulse(_gate);
            return _isIndexed ? answer.Task : Task.FromResult<List<Contract>>([]);
        }
    }

    /// <summary>Works until it is stopped.</summary>
    public void Run(CancellationToken stop)
    {
        using CancellationTokenRegistration waking = stop.Register(() => Recheck(hasDiskChanged: false));
        while (!stop.IsCancellationRequested)
        {
            using var round = CancellationTokenSource.CreateLinkedTokenSource(stop);
            Next(round)(round.Token);
            lock (_gate)
            {
                _running = null;
            }
        }
    }

    private Action<CancellationToken> Next(CancellationTokenSource round)
    {
        lock (_gate)
        {
            while (!_isDue && _questions.Count == 0)
            {
                Monitor.Wait(_gate);
            }

            if (!_isDue)
            {
                return _questions.Dequeue();
            }

            bool hasDiskChanged = _hasDiskChanged;
            if (hasDiskChanged)
            {
                _checker.ForgetDisk();
            }

            (_isDue, _hasDiskChanged, _running) = (false, false, round);
            List<Document> documents = [.. _documents.Values];
            return cancellation => Guarded(() => Check(documents, hasDiskChanged, cancellation), cancellation);
        }
    }

    private void Check(List<Document> documents, bool isAfterSave, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        using Client.Progress progress = client.BeginProgress(_isIndexed ? QuietWork : TimeSpan.Zero);
        Verdict? verdict;
        using (var early = new Deferral(QuickCheck))
        {
            void ShowEarly(Func<Verdict> make) =>
                early.Start(() => Guarded(() => _publisher.PublishEdited(make(), documents), cancellation));
            verdict = _checker.Check(documents, progress, ShowEarly, cancellation);
        }

        (_isIndexed, _lastError) = (true, null);
        _publisher.Publish(verdict, documents);
        if (isAfterSave)
        {
            options.Cache?.Trim();
        }
    }

    /// <summary>Whatever goes wrong costs one check. The editor is told once, and keeps the findings that it has.</summary>
    private void Guarded(Action work, CancellationToken cancellation)
    {
        try
        {
            work();
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            // A newer edit has cancelled it, and is checked next.
        }
        catch (OperationCanceledException)
        {
            // A module that an earlier check opened has lost its code, and that check can no longer compile it.
            Recheck(hasDiskChanged: true);
        }
        catch (Exception fault)
        {
            _checker.ForgetDisk();
            Exception cause = fault is AggregateException { InnerException: Exception inner } ? inner : fault;
            InternalFaults.Announce("the language server", cause);
            string message = cause is InputException or IOException or UnauthorizedAccessException
                ? cause.Message
                : $"internal fault: {cause.Message} ({cause.GetType().Name}). Please report it.";
            if (message != _lastError)
            {
                client.ShowError(_lastError = message);
            }
        }
    }
}
