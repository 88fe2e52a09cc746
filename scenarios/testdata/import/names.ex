# Workers that come by a name in different ways. One that runs writes the file "started".
defmodule Names.Server do
  use GenServer
  require Logger

  def start_link(options) do
    File.write!("started", "a start function")
    {init, options} = Keyword.pop(options, :init, fn -> :ok end)
    GenServer.start_link(__MODULE__, init, Keyword.take(options, [:name]))
  end

  def init(init) do
    File.write!("started", "an init")
    Logger.info("starting on #{node()}")
    init.()
    {:ok, %{}}
  end

  def by_default(options), do: start_link(Keyword.put_new(options, :name, Module.concat(__MODULE__, Default)))
  def from_config(), do: start_link(name: Application.get_env(:names, :unset))
  def afterwards(), do: with({:ok, pid} <- start_link([]), true <- Process.register(pid, :afterwards), do: {:ok, pid})
  def singleton(), do: with({:error, {:already_started, _}} <- start_link(name: {:global, :one}), do: :ignore)
  def plugin(), do: start_link(init: fn -> :persistent_term.get(:plugin).init(self()) end)
end

defmodule Names.Continued do
  use GenServer
  def init(name), do: {:ok, name, {:continue, :register}}
  def handle_continue(:register, name), do: {:noreply, Process.register(self(), name)}
end

defmodule Names.Late do
  use GenServer
  def init(name), do: {:ok, name, 0}
  def handle_info(:timeout, name), do: {:noreply, :global.register_name(name, self())}
end

defmodule Names.Application do
  use Application

  def start(_, _) do
    server = &{Names.Server, :start_link, [&1]}

    starts = [
      "none; plain": server.([]),
      "none; nil": server.(name: nil),
      "none; a private table": server.(init: fn -> :ets.new(:cache, [:set]) end),
      "none; an agent": {Agent, :start_link, [fn -> Enum.map(File.ls!(), &String.upcase/1) end]},
      "named local": server.(name: :local),
      "named {:global, :g}": server.(name: {:global, :g}),
      "named {:via, Registry, {R, 1}}": server.(name: {:via, Registry, {R, 1}}),
      "named {:via, Registry, {R, 2}}": server.(name: {:via, Registry, {R, 2}}),
      "named Names.Server.Default": {Names.Server, :by_default, [[]]},
      "named given": {Names.Server, :by_default, [[name: :given]]},
      "named afterwards": {Names.Server, :afterwards, []},
      "named in_init": server.(init: fn -> Process.register(self(), :in_init) end),
      "named {:global, :checked}": server.(init: fn -> :yes = :global.register_name(:checked, self()) end),
      "named {:ets, :cache}": server.(init: fn -> :ets.new(:cache, [:named_table]) end),
      "named timed": server.(init: fn -> :timer.tc(Process, :register, [self(), :timed]) end),
      "named Counter": {Agent, :start_link, [fn -> 0 end, [name: Counter]]},
      "named events": {:gen_event, :start_link, [{:local, :events}]},
      "maybe; from the configuration": {Names.Server, :from_config, []},
      "maybe; only if it is free": server.(init: fn -> Process.whereis(:leader) || Process.register(self(), :leader) end),
      "maybe; rescued": server.(init: fn -> try do: Process.register(self(), :leader), rescue: (_ -> :ok) end),
      "maybe; a singleton": {Names.Server, :singleton, []},
      "maybe; in a registry": server.(init: fn -> Registry.register(R, :key, nil) end),
      "maybe; in a loop": server.(init: fn -> Enum.each(File.ls!(), &Process.register(self(), String.to_atom(&1))) end),
      "maybe; new at each start": server.(name: {:global, make_ref()}),
      "maybe; an unknown module": {Names.Server, :plugin, []},
      "maybe; in handle_continue": {GenServer, :start_link, [Names.Continued, :continued]},
      "maybe; in handle_info": {GenServer, :start_link, [Names.Late, :late]},
      "maybe; in a task": {Task, :start_link, [fn -> Process.register(self(), :task) end]},
      "maybe; a port": server.(init: fn -> :gen_tcp.listen(0, []) end),
      "none; owns a supervisor": server.(init: fn -> Supervisor.start_link([], strategy: :one_for_one) end),
      "none; fills a pool": server.(init: fn -> DynamicSupervisor.start_child(Pool, Names.Server) end),
      "maybe; missing": {Names.Missing, :start_link, []}
    ]

    Supervisor.start_link(for({id, start} <- starts, do: %{id: id, start: start}), strategy: :one_for_one)
  end
end
