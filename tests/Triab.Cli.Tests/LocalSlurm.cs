using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace Triab.Cli.Tests;

/// <summary>A Slurm cluster of two nodes on loopback, with its own key, ports and files. Its daemons end with it.</summary>
public sealed class LocalSlurm : IDisposable
{
    private readonly Sandbox _box = new();
    private readonly List<Process> _daemons = [];

    public LocalSlurm()
    {
        string socket = _box.PathOf("munge.socket");
        int[] ports = FreePorts(3);
        Configuration = _box.Variables["SLURM_CONF"] = _box.Write("slurm.conf", $"""
            ClusterName=test
            SlurmctldHost=localhost(127.0.0.1)
            SlurmctldPort={ports[0]}
            CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
            SlurmUser={Environment.UserName}
            SlurmdUser={Environment.UserName}
            AuthInfo=socket={socket}
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            MpiDefault=none
            MailProg=/bin/true
            SelectType=select/cons_tres
            SchedulerParameters=batch_sched_delay=0,sched_interval=1
            SlurmdParameters=config_overrides
            ReturnToService=2
            StateSaveLocation={_box.Root}
            SlurmdSpoolDir={_box.Root}/%n
            SlurmctldPidFile={_box.Root}/controller.pid
            SlurmdPidFile={_box.Root}/%n.pid
            NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port={ports[1]} CPUs=1
            NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port={ports[2]} CPUs=1
            PartitionName=all Nodes=n1,n2 Default=YES State=UP
            PartitionName=closed Nodes=n1,n2 State=DOWN

            """);
        _box.Write("munge.key", RandomNumberGenerator.GetBytes(128));
        _box.Shell("chmod 600 munge.key; mkdir n1 n2");
        try
        {
            Start($"munged --foreground --force --key-file=$PWD/munge.key --socket={socket} "
                + "--pid-file=$PWD/munge.pid --seed-file=$PWD/seed");
            WaitUntil(() => Path.Exists(socket));
            Array.ForEach(["slurmctld -D -c", "slurmd -D -N n1", "slurmd -D -N n2"], Start);
            WaitUntil(() => Ask("sinfo --noheader --partition=all --states=idle --format=%D") == "2");
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The value for SLURM_CONF. Without that, Slurm's commands would look for another cluster.</summary>
    public string Configuration { get; }

    public static void WaitUntil(Func<bool> condition)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(100))
        {
            Assert.True(waited.Elapsed < TimeSpan.FromMinutes(3), "the cluster did not get there");
        }
    }

    public string Ask(string command) => _box.Shell(command).Output.Trim();

    public void Dispose()
    {
        foreach (Process daemon in _daemons)
        {
            daemon.Kill(entireProcessTree: true);
            daemon.WaitForExit();
            daemon.Dispose();
        }

        _box.Dispose();
    }

    private static int[] FreePorts(int count)
    {
        TcpListener[] listeners = [.. Enumerable.Range(0, count).Select(_ => new TcpListener(IPAddress.Loopback, 0))];
        Array.ForEach(listeners, listener => listener.Start());
        int[] ports = Array.ConvertAll(listeners, listener => ((IPEndPoint)listener.LocalEndpoint).Port);
        Array.ForEach(listeners, listener => listener.Dispose());
        return ports;
    }

    private void Start(string command) => _daemons.Add(_box.Start("bash", "-c", $"exec /usr/sbin/{command} >>daemons.log 2>&1"));
}
